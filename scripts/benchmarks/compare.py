"""Compare bihull with SCIP, Gurobi and COPT, or with variants of itself, on folders of models, side by side in one run.

  python3 -m scripts.benchmarks.compare instances --peers scip gurobi --plot solved.svg
  python3 -m scripts.benchmarks.compare instances --variant "no hull=--cuts mccormick" --ablate
  python3 -m scripts.benchmarks.compare instances --peers --ablate odd-cycle,eigenvector dives,pump

Prints Markdown tables. A folder's reference.csv, if there is one, gives each file's family. Times are wall-clock,
reading included, as shifted geometric means; a model that is not solved counts as the time limit. A good point
is one within 1% of the best that any solver or variant found in this run.
"""

import argparse
import csv
import json
import math
import random
import re
import shlex
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from xml.sax.saxutils import escape

from scripts.common import flags
from scripts.common.solvers import ABSOLUTE_GAP, PEERS, Answer, installed_peers, run_bihull

SHIFT_SECONDS = 0.1
GOOD_POINT = 0.01
SUFFIXES = (".lp", ".mps", ".nl", ".lp.gz", ".mps.gz")
DEFAULT = "bihull"

# For each solver, its answer on each model that it took.
Results = dict[str, dict[str, Answer]]
# The models of each family.
Groups = dict[str, list[str]]


def run(solve: Callable[[], Answer]) -> Answer:
    return solve().summary()


def find_models(folders: list[Path], pattern: str) -> dict[Path, str]:
    """Each model whose `family/file` matches, with its family."""
    models: dict[Path, str] = {}
    for folder in folders:
        reference = folder / "reference.csv"
        rows = csv.DictReader(reference.read_text().splitlines()) if reference.exists() else []
        families = {row["file"]: row.get("family") or folder.name for row in rows}
        paths = sorted(path for path in folder.iterdir() if path.name.lower().endswith(SUFFIXES))
        models |= {path: families.get(path.name, folder.name) for path in paths}
    taken = flags.matching((f"{family}/{path.name}" for path, family in models.items()), pattern)
    return {path: family for path, family in models.items() if f"{family}/{path.name}" in taken}


def shifted_mean(values: list[float], shift: float) -> float:
    return statistics.geometric_mean(value + shift for value in values) - shift if values else math.nan


def mean_time(answers: Iterable[Answer], limit: float) -> float:
    return shifted_mean([min(a.seconds, limit) if a.is_solved else limit for a in answers], SHIFT_SECONDS)


def best_objective(answers: list[Answer]) -> float | None:
    """The sense is that of a bound against its objective, or else that in which the incumbents move."""
    objectives = [a.objective for a in answers if a.objective is not None]
    steps = [a.bound - a.objective for a in answers if a.bound is not None and a.objective is not None]
    steps += [a.incumbents[-1][1] - a.incumbents[0][1] for a in answers if a.incumbents]
    maximizes = max(steps, key=abs, default=0) > 0
    return (max if maximizes else min)(objectives, default=None)


def time_to_good_point(answer: Answer, best: float | None, limit: float) -> float:
    if best is None or answer.objective is None:
        return limit
    points = [*answer.incumbents, (answer.seconds, answer.objective)]
    tolerance = GOOD_POINT * abs(best) + ABSOLUTE_GAP
    return min([limit, *(seconds for seconds, value in points if abs(value - best) <= tolerance)])


def solved(answers: Iterable[Answer]) -> int:
    return sum(answer.is_solved for answer in answers)


def gap_left(answer: Answer) -> float:
    """bihull's relative gap, and 1 at most."""
    gap = answer.details.get("gap")
    return 0.0 if answer.is_solved else 1.0 if gap is None else min(gap, 1.0)


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |")
    print()


def print_peer_table(results: Results, peers: list[str], groups: Groups, limit: float) -> None:
    def cells(group: list[str], peer: str) -> list[str]:
        taken = [model for model in group if model in results[peer]]
        if not taken:
            return ["-", "-"]
        theirs, ours = ([results[solver][model] for model in taken] for solver in (peer, DEFAULT))
        part = f" of {len(taken)} (bihull: {solved(ours)})" if len(taken) < len(group) else ""
        speed = mean_time(theirs, limit) / mean_time(ours, limit)
        return [f"{solved(theirs)}{part}, {mean_time(theirs, limit):.3f} s", f"{speed:.1f}"]

    def row(name: str, group: list[str]) -> list[str]:
        ours = [results[DEFAULT][model] for model in group]
        own = f"{solved(ours)}, {mean_time(ours, limit):.3f} s"
        return [name, str(len(group)), own, *(cell for peer in peers for cell in cells(group, peer))]

    header = ["Family", "Models", DEFAULT, *(cell for peer in peers for cell in (peer, "Speed-up"))]
    print_table(header, (row(name, group) for name, group in groups.items()))
    for peer in peers:
        pairs = [(results[DEFAULT][model], theirs) for model, theirs in results[peer].items()]
        ours, theirs = (sum(pair[side].objective is not None for pair in pairs) for side in (0, 1))
        print(f"Feasible points on the {len(pairs)} models that {peer} took: bihull {ours}, {peer} {theirs}.")
        long_runs = [(a, b) for a, b in pairs if min(a.nodes, b.nodes) > 1000]
        rates = [a.nodes / a.seconds / (b.nodes / b.seconds) for a, b in long_runs]
        if rates:
            print(f"Nodes a second where both need over 1,000 ({len(rates)} models):", end=" ")
            print(f"{statistics.median(rates):.1f} times {peer}'s (median).")
    print()


def print_variant_table(results: Results, names: list[str], groups: Groups, limit: float) -> None:
    def ratio(variant: str, group: list[str]) -> float:
        theirs, ours = ([results[solver][model] for model in group] for solver in (variant, DEFAULT))
        return mean_time(theirs, limit) / mean_time(ours, limit)

    def row(variant: str) -> list[str]:
        gap = statistics.mean(gap_left(result) for result in results[variant].values())
        ratios = (f"{ratio(variant, group):.2f}" for group in groups.values())
        return [variant, str(solved(results[variant].values())), f"{gap:.1%}", *ratios]

    print("Time of each variant over the default's:\n")
    print_table(["Variant", "Solved", "Mean gap", *groups], map(row, names))


def print_good_point_table(results: Results, names: list[str], groups: Groups, limit: float) -> None:
    best = {
        model: best_objective([table[model] for table in results.values() if model in table])
        for model in results[DEFAULT]
    }

    def times(variant: str, models: Iterable[str]) -> list[float]:
        return [time_to_good_point(results[variant][model], best[model], limit) for model in models]

    def ratio(variant: str, group: list[str]) -> float:
        # The shift stays in, since the progress table rounds the earliest times to 0.
        theirs, ours = (shifted_mean(times(name, group), SHIFT_SECONDS) for name in (variant, DEFAULT))
        return (theirs + SHIFT_SECONDS) / (ours + SHIFT_SECONDS)

    def row(variant: str) -> list[str]:
        found = sum(seconds < limit for seconds in times(variant, best))
        return [variant, str(found), *(f"{ratio(variant, group):.2f}" for group in groups.values())]

    print(f"Time to a good point plus {SHIFT_SECONDS} s, over the default's:\n")
    print_table(["Variant", "Good points", *groups], map(row, names))


def disagreements(results: Results) -> Iterator[str]:
    for solver, answers in results.items():
        for model, theirs in answers.items():
            if (ours := results[DEFAULT][model]).disagrees_with(theirs):
                yield f"{model}: bihull has {ours.objective} and {solver} has {theirs.objective}"


def plot(results: Results, limit: float) -> str:
    """Models solved against time, on the models that every solver took."""
    models = set.intersection(*(set(table) for table in results.values()))
    left, right, top, bottom, fastest = 60, 620, 40, 320, 1e-3

    def x(seconds: float) -> float:
        share = math.log(min(max(seconds, fastest), limit) / fastest) / math.log(limit / fastest)
        return left + (right - left) * share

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
        times = sorted(table[model].seconds for model in models if table[model].is_solved)
        steps = "".join(f"H{x(seconds):.1f}V{y(count + 1):.1f}" for count, seconds in enumerate(times))
        colour = colours[index % len(colours)]
        curve = f"M{left} {bottom}{steps}H{right}"
        parts.append(f'<path d="{curve}" fill="none" stroke="{colour}" stroke-width="2"/>')
        label = f"{escape(solver)}: {len(times)}"
        parts.append(f'<text x="{left + 12}" y="{top + 20 + 18 * index}" fill="{colour}">{label}</text>')
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 370" font-family="sans-serif" font-size="13">'
    return "\n".join([svg, *parts, "</svg>\n"])


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = flags.parser(
        __doc__, binary=flags.BINARY, peers=list(PEERS), only="", time_limit=10, jobs=1, save=None
    )
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--variant", action="append", default=[], metavar="NAME=FLAGS", help="of bihull")
    parser.add_argument(
        "--ablate", nargs="*", metavar="A,B", help="a variant without each group [default: each technique]"
    )
    parser.add_argument("--apart", metavar="FAMILY", help="leave this family out of the totals")
    parser.add_argument("--plot", type=Path, metavar="SVG")
    return parser.parse_args(words)


def techniques(binary: str) -> list[str]:
    usage = subprocess.run([binary, "solve", "--help"], capture_output=True, text=True, check=True).stdout
    listed = re.search(r"--disable.*?\[possible values: (.*?)\]", usage, re.DOTALL)
    return re.findall(r"[\w-]+", listed[1]) if listed else sys.exit("`solve --help` lists no techniques")


def main(words: list[str]) -> int:
    args = parse_arguments(words)
    variants: dict[str, list[str]] = {DEFAULT: []}
    for name, _, options in (text.partition("=") for text in args.variant):
        variants[name] = shlex.split(options)
    if args.ablate is not None:
        variants |= {f"no {group}": ["--disable", group] for group in args.ablate or techniques(args.binary)}
    peer_solvers = {peer.name: peer.run for peer in installed_peers(args.peers)}
    run_variant = partial(run_bihull, args.binary, with_incumbents=len(variants) > 1)
    ours = {name: partial(run_variant, options=options) for name, options in variants.items()}
    solvers = ours | peer_solvers
    peers, models = list(peer_solvers), find_models(args.folders, args.only)

    jobs = [(solver, path) for path in models for solver in solvers]
    # In a fixed order, whichever solver came first on a model would always meet the cold cache.
    random.Random(0).shuffle(jobs)
    results: Results = {solver: {} for solver in solvers}
    with ProcessPoolExecutor(args.jobs) as pool:
        answers = pool.map(run, (partial(solvers[solver], path, args.time_limit) for solver, path in jobs))
        for done, ((solver, path), answer) in enumerate(zip(jobs, answers, strict=True), 1):
            print(f"\r{done} of {len(jobs)} solves", end="\n" * (done == len(jobs)), file=sys.stderr)
            if answer.status == "failed":
                print(f"\n{solver} failed on {path}: {answer.details['message']}", file=sys.stderr)
            if answer.status != "refused":
                results[solver][str(path)] = answer

    groups = {name: [str(p) for p in models if models[p] == name] for name in sorted(set(models.values()))}
    total = [str(path) for path, family in models.items() if family != args.apart]
    groups |= {f"all but {args.apart}" if args.apart else "all": total} if total else {}
    print_peer_table(results, peers, groups, args.time_limit)
    if len(variants) > 1:
        print_variant_table(results, list(variants), groups, args.time_limit)
        print_good_point_table(results, list(variants), groups, args.time_limit)
    if args.plot:
        args.plot.write_text(plot({name: results[name] for name in [DEFAULT, *peers]}, args.time_limit))
    if args.save:
        args.save.write_text(json.dumps(results, default=asdict, indent=1))
    faults = list(disagreements(results))
    sys.stderr.writelines(f"{fault}\n" for fault in faults)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
