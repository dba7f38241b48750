#!/usr/bin/env python3
"""Compare bihull with SCIP and Gurobi, or with variants of itself, on folders of models, side by side in one run.

  scripts/compare.py instances --peers scip gurobi --plot solved.svg
  scripts/compare.py instances --variant "no hull=--cuts mccormick" --ablate

Prints Markdown tables. A folder's reference.csv, if there is one, gives each file's family. Times are wall-clock,
reading included, as shifted geometric means; a model that is not solved counts as the time limit.
"""

import argparse
import csv
import importlib.util
import json
import math
import random
import re
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from xml.sax.saxutils import escape

GAP, ABSOLUTE_GAP, SHIFT = 1e-4, 1e-6, 0.1
PEERS = {"scip": ("SCIP", "pyscipopt"), "gurobi": ("Gurobi", "gurobipy")}
SUFFIXES = (".lp", ".mps", ".nl", ".lp.gz", ".mps.gz")
DEFAULT = "bihull"


@dataclass(frozen=True)
class Result:
    solved: bool
    objective: float | None
    nodes: int
    # The relative gap that bihull left, and 1 at most. The peers' is not read.
    gap: float
    seconds: float


@dataclass(frozen=True)
class Job:
    solver: str
    command: list[str]
    path: Path
    time_limit: float


# For each solver, its result on each model that it took.
Results = dict[str, dict[str, Result]]
# A result without its time.
Answer = tuple[bool, float | None, int, float]


def run_bihull(job: Job) -> Answer | None:
    command = [*job.command, str(job.path), "--json", "-q", "--time-limit", str(job.time_limit)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stderr.strip(), file=sys.stderr)
        return False, None, 0, 1.0
    answer = json.loads(done.stdout)
    solved = answer["status"] in ("optimal", "infeasible", "unbounded")
    gap = 1.0 if answer["gap"] is None else min(answer["gap"], 1.0)
    return solved, answer["objective"], answer["nodes"], 0.0 if solved else gap


def run_scip(job: Job) -> Answer | None:
    model = sys.modules["pyscipopt"].Model()
    model.hideOutput()
    model.readProblem(str(job.path))
    model.setParams({"limits/time": job.time_limit, "limits/gap": GAP, "limits/absgap": ABSOLUTE_GAP})
    model.optimize()
    solved = model.getStatus() in ("optimal", "gaplimit", "infeasible", "unbounded")
    return solved, model.getObjVal() if model.getNSols() else None, model.getNTotalNodes(), math.nan


def run_gurobi(job: Job) -> Answer | None:
    """None if the licence refuses the model, or Gurobi does not read its format."""
    gurobipy = sys.modules["gurobipy"]
    params = {
        "OutputFlag": 0,
        "TimeLimit": job.time_limit,
        "Threads": 1,
        "MIPGap": GAP,
        "MIPGapAbs": ABSOLUTE_GAP,
    }
    try:
        with gurobipy.Env(params=params) as env, gurobipy.read(str(job.path), env) as model:
            model.optimize()
            solved = model.Status in (gurobipy.GRB.OPTIMAL, gurobipy.GRB.INFEASIBLE, gurobipy.GRB.UNBOUNDED)
            return solved, model.ObjVal if model.SolCount else None, int(model.NodeCount), math.nan
    except gurobipy.GurobiError:
        return None


def run(job: Job) -> Result | None:
    peer = next((key for key, (name, _) in PEERS.items() if name == job.solver and not job.command), None)
    if peer:
        importlib.import_module(PEERS[peer][1])
    started = time.perf_counter()
    answer = {"scip": run_scip, "gurobi": run_gurobi, None: run_bihull}[peer](job)
    return answer and Result(*answer, time.perf_counter() - started)


def find_models(folders: list[Path], pattern: str) -> dict[Path, str]:
    """Each model whose `family/file` matches, with its family."""
    models: dict[Path, str] = {}
    for folder in folders:
        reference = folder / "reference.csv"
        rows = csv.DictReader(reference.read_text().splitlines()) if reference.exists() else []
        families = {row["file"]: row.get("family") or folder.name for row in rows}
        paths = sorted(path for path in folder.iterdir() if path.name.lower().endswith(SUFFIXES))
        models |= {path: families.get(path.name, folder.name) for path in paths}
    return {path: family for path, family in models.items() if re.search(pattern, f"{family}/{path.name}")}


def mean_time(results: Iterable[Result], limit: float) -> float:
    return (
        statistics.geometric_mean((min(r.seconds, limit) if r.solved else limit) + SHIFT for r in results)
        - SHIFT
    )


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |")
    print()


def print_peer_table(results: Results, peers: list[str], groups: dict[str, list[str]], limit: float) -> None:
    def cells(group: list[str], peer: str) -> list[str]:
        taken = [model for model in group if model in results[peer]]
        if not taken:
            return ["-", "-"]
        theirs, ours = ([results[solver][model] for model in taken] for solver in (peer, DEFAULT))
        part = f" of {len(taken)} (bihull: {sum(r.solved for r in ours)})" if len(taken) < len(group) else ""
        speed = mean_time(theirs, limit) / mean_time(ours, limit)
        return [f"{sum(r.solved for r in theirs)}{part}, {mean_time(theirs, limit):.3f} s", f"{speed:.1f}"]

    def row(name: str, group: list[str]) -> list[str]:
        ours = [results[DEFAULT][model] for model in group]
        own = f"{sum(r.solved for r in ours)}, {mean_time(ours, limit):.3f} s"
        return [name, str(len(group)), own, *(cell for peer in peers for cell in cells(group, peer))]

    header = ["Family", "Models", DEFAULT, *(cell for peer in peers for cell in (peer, "Speed-up"))]
    print_table(header, (row(name, group) for name, group in groups.items()))
    for peer in peers:
        pairs = [(results[DEFAULT][model], theirs) for model, theirs in results[peer].items()]
        ours, theirs = (sum(pair[side].objective is not None for pair in pairs) for side in (0, 1))
        print(f"Feasible points on the {len(pairs)} models that {peer} took: bihull {ours}, {peer} {theirs}.")
        rates = [
            a.nodes / a.seconds / (b.nodes / b.seconds) for a, b in pairs if min(a.nodes, b.nodes) > 1000
        ]
        if rates:
            print(f"Nodes a second where both need over 1,000 ({len(rates)} models):", end=" ")
            print(f"{statistics.median(rates):.1f} times {peer}'s (median).")
    print()


def print_variant_table(
    results: Results, variants: list[str], groups: dict[str, list[str]], limit: float
) -> None:
    def ratio(variant: str, group: list[str]) -> float:
        theirs, ours = ([results[solver][model] for model in group] for solver in (variant, DEFAULT))
        return mean_time(theirs, limit) / mean_time(ours, limit)

    def row(variant: str) -> list[str]:
        solved = sum(result.solved for result in results[variant].values())
        gap = statistics.mean(result.gap for result in results[variant].values())
        ratios = (f"{ratio(variant, group):.2f}" for group in groups.values())
        return [variant, str(solved), f"{gap:.1%}", *ratios]

    print("Time of each variant over the default's:\n")
    print_table(["Variant", "Solved", "Mean gap", *groups], map(row, variants))


def report_disagreements(results: Results) -> int:
    """Prints each model that two solvers solved to different values, and counts them."""
    count = 0
    for model, ours in results[DEFAULT].items():
        for solver, theirs in ((solver, table[model]) for solver, table in results.items() if model in table):
            a, b = ours.objective, theirs.objective
            agree = a == b if a is None or b is None else abs(a - b) <= 3 * GAP * max(1, abs(a))
            if ours.solved and theirs.solved and not agree:
                print(f"{model}: bihull has {a} and {solver} has {b}", file=sys.stderr)
                count += 1
    return count


def plot(results: Results, limit: float) -> str:
    """Models solved against time, on the models that every solver took."""
    models = set.intersection(*(set(table) for table in results.values()))
    left, right, top, bottom, fastest = 60, 620, 40, 320, 1e-3

    def x(seconds: float) -> float:
        return left + (right - left) * math.log(min(max(seconds, fastest), limit) / fastest) / math.log(
            limit / fastest
        )

    def y(count: int) -> float:
        return bottom - (bottom - top) * count / max(len(models), 1)

    parts = ['<rect width="640" height="370" fill="white"/>']
    parts.append(f'<text x="{left}" y="22">Models solved, of the {len(models)} that every solver took</text>')
    parts.append(f'<text x="{(left + right) / 2}" y="358" text-anchor="middle">seconds</text>')
    for seconds in (10.0**power for power in range(-3, math.floor(math.log10(limit)) + 1)):
        parts.append(f'<path d="M{x(seconds):.1f} {top}V{bottom}" stroke="#ddd"/>')
        parts.append(f'<text x="{x(seconds):.1f}" y="338" text-anchor="middle">{seconds:g}</text>')
    for count in range(0, len(models) + 1, 5 * max(1, round(len(models) / 35))):
        parts.append(f'<path d="M{left} {y(count):.1f}H{right}" stroke="#ddd"/>')
        parts.append(f'<text x="{left - 8}" y="{y(count) + 4:.1f}" text-anchor="end">{count}</text>')
    colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
    for index, (solver, table) in enumerate(results.items()):
        times = sorted(table[model].seconds for model in models if table[model].solved)
        steps = "".join(f"H{x(seconds):.1f}V{y(count + 1):.1f}" for count, seconds in enumerate(times))
        colour = colours[index % len(colours)]
        parts.append(
            f'<path d="M{left} {bottom}{steps}H{right}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        label = f"{escape(solver)}: {len(times)}"
        parts.append(f'<text x="{left + 12}" y="{top + 20 + 18 * index}" fill="{colour}">{label}</text>')
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 370" font-family="sans-serif" font-size="13">'
    return "\n".join([svg, *parts, "</svg>\n"])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--bin", default="target/release/bihull")
    parser.add_argument(
        "--peers", nargs="*", choices=PEERS, default=list(PEERS), help="default: those installed"
    )
    parser.add_argument(
        "--variant", action="append", default=[], metavar="NAME=FLAGS", help="bihull with other flags"
    )
    parser.add_argument("--ablate", action="store_true", help="a variant without each technique")
    parser.add_argument("--only", default="", metavar="REGEX", help="the models whose family/file matches")
    parser.add_argument("--apart", metavar="FAMILY", help="leave this family out of the totals")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    parser.add_argument("--plot", type=Path, metavar="SVG")
    parser.add_argument("--save", type=Path, metavar="JSON", help="every single result")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    variants: dict[str, list[str]] = {DEFAULT: []}
    variants |= {
        name: shlex.split(flags) for name, _, flags in (text.partition("=") for text in args.variant)
    }
    if args.ablate:
        usage = subprocess.run(
            [args.bin, "solve", "--help"], capture_output=True, text=True, check=True
        ).stdout
        listed = re.search(r"--disable.*?\[possible values: (.*?)\]", usage, re.DOTALL)
        variants |= {
            f"no {name}": ["--disable", name] for name in re.findall(r"[\w-]+", listed[1] if listed else "")
        }
    peers = [PEERS[key][0] for key in args.peers if importlib.util.find_spec(PEERS[key][1])]
    commands: dict[str, list[str]] = {
        name: [args.bin, "solve", *([] if "--threads" in flags else ["--threads", "1"]), *flags]
        for name, flags in variants.items()
    } | {peer: [] for peer in peers}
    models = find_models(args.folders, args.only)
    if not models:
        sys.exit("no LP, MPS or .nl file matches")

    jobs = [
        Job(solver, command, path, args.time_limit) for path in models for solver, command in commands.items()
    ]
    # In a fixed order, whichever solver came first on a model would always meet the cold cache.
    random.Random(0).shuffle(jobs)
    results: Results = {solver: {} for solver in commands}
    with ProcessPoolExecutor(args.jobs) as pool:
        for done, (job, result) in enumerate(zip(jobs, pool.map(run, jobs), strict=True), 1):
            print(f"\r{done} of {len(jobs)} solves", end="\n" * (done == len(jobs)), file=sys.stderr)
            if result:
                results[job.solver][str(job.path)] = result

    groups = {
        family: [str(p) for p in models if models[p] == family] for family in sorted(set(models.values()))
    }
    total = [str(path) for path, family in models.items() if family != args.apart]
    groups |= {f"all but {args.apart}" if args.apart else "all": total} if total else {}
    print_peer_table(results, peers, groups, args.time_limit)
    if len(variants) > 1:
        print_variant_table(results, list(variants), groups, args.time_limit)
    if args.plot:
        args.plot.write_text(plot({name: results[name] for name in [DEFAULT, *peers]}, args.time_limit))
    if args.save:
        args.save.write_text(json.dumps(results, default=asdict, indent=1))
    return 1 if report_disagreements(results) else 0


if __name__ == "__main__":
    sys.exit(main())
