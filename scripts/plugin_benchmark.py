#!/usr/bin/env python3
"""Solves models with SCIP or Gurobi, with and without the hull, and compares the runs.

    scripts/plugin_benchmark.py scip instances --only pricing
    scripts/plugin_benchmark.py gurobi instances --runs plain hull --time-limit 5

The folder's reference.csv (file, family, status, objective) lists the models, and each answer is checked
against it. Exits 1 if an answer with the hull is wrong. Runs use one thread and stop at a gap of 1e-4. Times
are CPU seconds in the solver, without reading; SCIP's limit counts only their user part.
A run that SCIP abandons counts as open. The runs are:

    plain   the solver on the file as it is
    lifted  the plugin's model, with a variable for each product, but without its cuts
    hull    the plugin's model with its cuts
    branch  the same, branching on z (SCIP only)
"""

import argparse
import csv
import json
import math
import re
import statistics
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

GAP, ABSOLUTE_GAP = 1e-4, 1e-6
# How far, relative to the reference, a bound may pass it, and a solution may beat or miss a proved optimum.
BOUND_SLACK, OBJECTIVE_SLACK = 1e-5, 3 * GAP
# The shifts of the geometric means.
SECONDS_SHIFT, NODES_SHIFT = 0.1, 10.0


@dataclass
class Run:
    status: str
    objective: float | None
    bound: float
    is_maximum: bool
    nodes: int
    cuts: int | None
    seconds: float
    fault: str | None = None

    @property
    def is_solved(self) -> bool:
        return self.status != "open" and not self.fault


def run_scip(path: Path, kind: str, limit: float) -> Run:
    import pyscipopt

    import bihull.scip

    model = pyscipopt.Model() if kind == "plain" else bihull.scip.read(path, branch=kind == "branch")
    model.hideOutput()
    if kind == "plain":
        model.readProblem(str(path))
    if kind == "lifted":
        model.setParam("separating/bihull/freq", -1)
    # The limit is on CPU time, so that other work on the machine does not cut a run short.
    model.setParams(
        {"timing/clocktype": 1, "limits/time": limit, "limits/gap": GAP, "limits/absgap": ABSOLUTE_GAP}
    )
    started = time.process_time()
    try:
        model.optimize()
    except Exception as error:  # PySCIPOpt has no narrower class for a failure of the LP solver.
        print(f"{path.name}: {error}", file=sys.stderr)
    seconds = time.process_time() - started
    status = model.getStatus().replace("gaplimit", "optimal")
    with tempfile.TemporaryDirectory() as folder:
        model.writeStatisticsJson(f"{folder}/statistics.json")
        separators = json.loads(Path(folder, "statistics.json").read_text()).get("separator", {})
    return Run(
        status if status in ("optimal", "infeasible", "unbounded") else "open",
        model.getObjVal() if model.getNSols() else None,
        model.getDualbound(),
        model.getObjectiveSense() == "maximize",
        model.getNTotalNodes(),
        separators.get("plugins", {}).get("bihull", {}).get("cuts_found", 0),
        seconds,
    )


def run_gurobi(path: Path, kind: str, limit: float) -> Run:
    import gurobipy

    import bihull.gurobi

    parameters: dict[str, float | str] = {"OutputFlag": 0, "Threads": 1, "TimeLimit": limit}
    with gurobipy.Env(params=parameters | {"MIPGap": GAP, "MIPGapAbs": ABSOLUTE_GAP}) as env:
        model, callback = (
            (gurobipy.read(str(path), env), None) if kind == "plain" else bihull.gurobi.read(path, env)
        )
        with model:
            started = time.process_time()
            model.optimize(callback if kind == "hull" else None)
            seconds = time.process_time() - started
            objective = model.ObjVal if model.SolCount else None
            return Run(
                {2: "optimal", 3: "infeasible", 5: "unbounded"}.get(model.Status, "open"),
                objective,
                getattr(model, "ObjBound", -model.ModelSense * math.inf),
                model.ModelSense < 0,
                int(model.NodeCount),
                None,
                seconds,
            )


def find_fault(run: Run, reference: dict[str, str]) -> str | None:
    """What the run claims that the reference refutes."""
    expected = reference["status"]
    if {expected, run.status} & {"infeasible", "unbounded"}:
        return None if run.status in (expected, "open") else f"{run.status}, but the model is {expected}"
    best, sign = float(reference["objective"]), -1 if run.is_maximum else 1
    scale = max(1.0, abs(best))
    if sign * (run.bound - best) > BOUND_SLACK * scale:
        return f"the bound {run.bound} cuts off a solution worth {best}"
    if expected == "optimal" and run.objective is not None:
        error = sign * (run.objective - best) / scale
        if error < -OBJECTIVE_SLACK or (run.status == "optimal" and error > OBJECTIVE_SLACK):
            return f"the objective is {run.objective}, but the optimum is {best}"
    return None


def shifted_mean(values: list[float], shift: float) -> float:
    return statistics.geometric_mean(value + shift for value in values) - shift if values else math.nan


def summarize(title: str, models: list[dict[str, Run]]) -> None:
    if not models:
        return
    common = [runs for runs in models if all(run.is_solved for run in runs.values())]
    print(f"\n{title}: {len(models)}, of which {len(common)} are solved by every run")
    print(f"{'run':8}{'solved':>7}{'wrong':>7}{'seconds':>9}{'seconds, nodes on those':>26}")
    for kind in models[0]:
        solved = sum(runs[kind].is_solved for runs in models)
        wrong = sum(bool(runs[kind].fault) for runs in models)
        seconds, common_seconds = (
            shifted_mean([runs[kind].seconds for runs in group], SECONDS_SHIFT) for group in (models, common)
        )
        nodes = shifted_mean([runs[kind].nodes for runs in common], NODES_SHIFT)
        print(f"{kind:8}{solved:7}{wrong:7}{seconds:9.3f}{common_seconds:17.3f}{nodes:9.1f}")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("solver", choices=["scip", "gurobi"])
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--runs", nargs="+", choices=["plain", "lifted", "hull", "branch"], default=["lifted", "hull"]
    )
    parser.add_argument("--family", default="", help="a regular expression")
    parser.add_argument("--only", default="", help="a regular expression on file names")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--save", type=Path, help="write every run to this JSON file")
    args = parser.parse_args()
    if args.solver == "gurobi" and "branch" in args.runs:
        parser.error("Gurobi lets no callback branch")
    solve = run_scip if args.solver == "scip" else run_gurobi

    results: dict[str, dict[str, Run]] = {}
    for reference in csv.DictReader((args.folder / "reference.csv").read_text().splitlines()):
        name = reference["file"]
        if not (re.search(args.family, reference["family"]) and re.search(args.only, name)):
            continue
        for kind in args.runs:
            run = results.setdefault(name, {})[kind] = solve(args.folder / name, kind, args.time_limit)
            run.fault = find_fault(run, reference)
            cuts = "" if run.cuts is None else f"{run.cuts:7} cuts"
            verdict = f"WRONG: {run.fault}" if run.fault else run.status
            print(f"{name:34} {kind:7}{run.seconds:7.2f} s{run.nodes:8} nodes{cuts}  {verdict}", flush=True)
    if args.save:
        saved = {name: {kind: asdict(run) for kind, run in runs.items()} for name, runs in results.items()}
        args.save.write_text(json.dumps(saved, indent=1))

    models = list(results.values())
    summarize("Models", models)
    summarize(
        "Models where the hull finds no cut", [m for m in models if "hull" in m and m["hull"].cuts == 0]
    )
    is_wrong = any(runs[kind].fault for runs in models for kind in ("hull", "branch") if kind in runs)
    return 1 if is_wrong or not models else 0


if __name__ == "__main__":
    sys.exit(main())
