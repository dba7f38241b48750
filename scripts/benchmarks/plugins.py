"""Solve models with SCIP or Gurobi, with and without the hull, and compare the runs.

    python3 -m scripts.benchmarks.plugins scip instances --only pricing
    python3 -m scripts.benchmarks.plugins scip instances --runs plain native --wall-clock --jobs 2
    python3 -m scripts.benchmarks.plugins gurobi instances --runs plain hull --time-limit 5

Each folder's reference.csv (file, family, status, objective) lists the models, and each answer is checked
against it. Exits 1 if an answer with the hull is wrong. Runs use one thread and stop at a gap of 1e-4. Times
are CPU seconds in the solver, without reading; SCIP's limit counts only their user part. SCIP reads that clock
often and slowly, so prefer --wall-clock on a quiet machine. A run that SCIP abandons counts as unsolved. The gap is
|objective - bound| over the larger of the two, and at most 100%. The runs are:

    plain   the solver on the file as it is
    native  the same with the native separator (SCIP only)
    lifted  the plugin's model, with a variable for each product, but without its cuts
    hull    the plugin's model with its cuts
    branch  the same, branching on z (SCIP only)
"""

import argparse
import csv
import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from scripts.benchmarks.compare import shifted_mean
from scripts.common import flags
from scripts.common.solvers import GAP, Answer, gurobi_environment, optimize_gurobi, optimize_scip

RUNS = ["plain", "native", "lifted", "hull", "branch"]
WITH_HULL = {"native", "hull", "branch"}
# How far, relative to the reference, a bound may pass it, and a solution may beat or miss a proved optimum.
BOUND_SLACK, OBJECTIVE_SLACK = 1e-5, 3 * GAP
# The shifts of the geometric means.
SECONDS_SHIFT, NODES_SHIFT = 0.1, 10.0


@dataclass
class Run:
    answer: Answer
    is_maximum: bool
    cuts: int | None
    seconds: float
    fault: str | None = None

    @property
    def is_solved(self) -> bool:
        return self.answer.is_solved and not self.fault

    @property
    def gap(self) -> float:
        objective, bound = self.answer.objective, self.answer.bound
        if self.is_solved:
            return 0.0
        if self.fault or objective is None or bound is None:
            return 1.0
        return min(1.0, abs(objective - bound) / (max(abs(objective), abs(bound)) or 1.0))


def run_scip(path: Path, kind: str, limit: float, on_wall_clock: bool) -> Run:
    import pyscipopt

    import bihull.scip

    reads_itself = kind in ("plain", "native")
    model = pyscipopt.Model() if reads_itself else bihull.scip.read(path, branch=kind == "branch")
    model.hideOutput()
    if reads_itself:
        model.readProblem(str(path))
    if kind == "native":
        bihull.scip.attach(model)
    if kind == "lifted":
        model.setParam("separating/bihull/freq", -1)
    if not on_wall_clock:
        # Then other work on the machine does not cut a run short.
        model.setParam("timing/clocktype", 1)
    started = time.process_time()
    answer = optimize_scip(model, limit)
    seconds = time.process_time() - started
    with tempfile.TemporaryDirectory() as folder:
        model.writeStatisticsJson(f"{folder}/statistics.json")
        separators = json.loads(Path(folder, "statistics.json").read_text()).get("separator", {})
    cuts = separators.get("plugins", {}).get("bihull", {}).get("cuts_found", 0)
    return Run(answer, model.getObjectiveSense() == "maximize", cuts, seconds)


def run_gurobi(path: Path, kind: str, limit: float) -> Run:
    import gurobipy

    import bihull.gurobi

    with gurobi_environment(limit) as env:
        model, callback = (
            (gurobipy.read(str(path), env), None) if kind == "plain" else bihull.gurobi.read(path, env)
        )
        with model:
            started = time.process_time()
            answer = optimize_gurobi(model, callback if kind == "hull" else None)
            return Run(answer, model.ModelSense < 0, None, time.process_time() - started)


def find_fault(run: Run, reference: dict[str, str]) -> str | None:
    """What the run claims that the reference refutes."""
    expected, answer = reference["status"], run.answer
    if {expected, answer.status} & {"infeasible", "unbounded"}:
        is_wrong = answer.is_solved and answer.status != expected
        return f"{answer.status}, but the model is {expected}" if is_wrong else None
    best, sign = float(reference["objective"]), -1 if run.is_maximum else 1
    scale = max(1.0, abs(best))
    if answer.bound is not None and sign * (answer.bound - best) > BOUND_SLACK * scale:
        return f"the bound {answer.bound} cuts off a solution worth {best}"
    if expected == "optimal" and answer.objective is not None:
        error = sign * (answer.objective - best) / scale
        if error < -OBJECTIVE_SLACK or (answer.status == "optimal" and error > OBJECTIVE_SLACK):
            return f"the objective is {answer.objective}, but the optimum is {best}"
    return None


def summarize(title: str, models: list[dict[str, Run]]) -> None:
    if not models:
        return
    common = [runs for runs in models if all(run.is_solved for run in runs.values())]
    print(f"\n{title}: {len(models)}, of which {len(common)} are solved by every run")
    print(f"{'run':8}{'solved':>7}{'wrong':>7}{'gap':>9}{'seconds':>9}{'seconds, nodes on those':>26}")
    for kind in models[0]:
        solved = sum(runs[kind].is_solved for runs in models)
        wrong = sum(bool(runs[kind].fault) for runs in models)
        seconds, common_seconds = (
            shifted_mean([runs[kind].seconds for runs in group], SECONDS_SHIFT) for group in (models, common)
        )
        nodes = shifted_mean([runs[kind].answer.nodes for runs in common], NODES_SHIFT)
        gap = statistics.mean(runs[kind].gap for runs in models)
        print(f"{kind:8}{solved:7}{wrong:7}{gap:9.3%}{seconds:9.3f}{common_seconds:17.3f}{nodes:9.1f}")


def compare(args: argparse.Namespace, path: Path, reference: dict[str, str]) -> dict[str, Run]:
    """One model's runs, one after the other, so that they meet the same load."""
    runs = {}
    for kind in args.runs:
        if args.solver == "scip":
            run = run_scip(path, kind, args.time_limit, args.wall_clock)
        else:
            run = run_gurobi(path, kind, args.time_limit)
        run.fault = find_fault(run, reference)
        runs[kind] = run
    return runs


def describe(run: Run) -> str:
    cuts = "" if run.cuts is None else f"{run.cuts:7} cuts"
    verdict = f"WRONG: {run.fault}" if run.fault else run.answer.status
    return f"{run.seconds:7.2f} s{run.answer.nodes:8} nodes{cuts}{run.gap:9.3%}  {verdict}"


def main() -> int:
    parser = flags.parser(__doc__, only="", time_limit=10, jobs=1, save=None)
    parser.add_argument("solver", choices=["scip", "gurobi"])
    parser.add_argument("folders", nargs="+", type=Path, metavar="folder")
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=["lifted", "hull"])
    parser.add_argument("--wall-clock", action="store_true", help="limit SCIP's wall-clock time")
    args = parser.parse_args()
    if args.solver == "gurobi" and {"native", "branch"} & set(args.runs):
        parser.error("`native` and `branch` are for SCIP only")

    listed = {
        f"{row['family']}/{row['file']}": (folder / row["file"], row)
        for folder in args.folders
        for row in csv.DictReader((folder / "reference.csv").read_text().splitlines())
    }
    paths, references = zip(*(listed[key] for key in flags.matching(listed, args.only)), strict=True)
    results: dict[str, dict[str, Run]] = {}
    with ProcessPoolExecutor(args.jobs) as pool:
        for reference, runs in zip(references, pool.map(partial(compare, args), paths, references), strict=True):
            results[reference["file"]] = runs
            for kind, run in runs.items():
                print(f"{reference['file']:34} {kind:7}{describe(run)}", flush=True)
    if args.save:
        args.save.write_text(json.dumps(results, default=asdict, indent=1))

    models = list(results.values())
    summarize("Models", models)
    for kind in ("native", "hull"):
        summarize(f"Models without a {kind} cut", [m for m in models if kind in m and m[kind].cuts == 0])
    is_wrong = any(run.fault for runs in models for kind, run in runs.items() if kind in WITH_HULL)
    return 1 if is_wrong else 0


if __name__ == "__main__":
    sys.exit(main())
