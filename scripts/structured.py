#!/usr/bin/env python3
"""Structured test: solve seeded models whose answers are known, and check each claim in rational arithmetic.

A model has a planted point that meets its rows exactly, and often a known optimum or a ray; or it is known to be
infeasible. No other solver is needed. A run that reaches its limit with true claims is unsolved, not wrong.

The solver's events (reductions, cutoffs, rays) are summed. A run of all families fails if a required one never fires.
"""

import argparse
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import convex_families
import families
from planted import Case, Inexact, Number, rational

# The events that must fire.
REQUIRED = [
    "at-bound", "big-m", "components", "cone", "convex-root", "doubleton", "empty-row", "fixed-variable",
    "gap-cutoff", "grid-cutoff", "implied-row", "optimisation", "parallel-row", "perspective",
    "pinned-variable", "probing", "propagation", "ray", "reduced-cost", "redundant-row", "refused-ray",
    "refused-substitution", "scaled-row", "scaled-variable", "shifted-variable", "singleton-row",
    "slack-variable", "tangent",
]  # fmt: skip

FAMILIES = {family.__name__: family for family in families.FAMILIES + convex_families.FAMILIES}
VERDICTS = ("optimal", "infeasible", "unbounded")

# The solver's defaults.
FEASIBILITY = 1e-6
GAP = 1e-4
ABSOLUTE_GAP = 1e-6
# The share of the sizes of a sum's terms that is put down to rounding.
ROUNDING = 1e-14
# How far, relative to its size, a bound may pass the planted value.
BOUND_SLACK = 1e-7
# A point may beat the optimum by this share, and by the rows' misses at this price, which exceeds the multipliers.
VALUE_SLACK = 3e-4
PRICE_OF_MISS = 200
# Seconds past the time limit after which a run has hung.
PATIENCE = 30

# The share of the models that are solved with a random choice of these options.
VARIED_SHARE = 0.25
OPTIONS = {
    "--engine": ["auto", "simplex", "clarabel"],
    "--branching": ["auto", "product", "factors"],
    "--cuts": ["hull", "hull", "mccormick"],
    "--threads": ["1", "1", "2"],
}

Answer = dict[str, Any]


@dataclass(frozen=True)
class Trial:
    case: Case
    maximize: bool
    text: str
    options: list[str]


@dataclass(frozen=True)
class Report:
    family: str
    seed: int
    # "solved", "unsolved" or "wrong".
    outcome: str
    reason: str
    events: dict[str, int]


def draw(family: str, seed: int) -> Trial:
    rng = random.Random(f"{family} {seed}")
    while True:
        case = Case(rng)
        FAMILIES[family](case, rng)
        rng.shuffle(case.rows)
        if rng.random() < 0.4:
            case.drop_constant()
        maximize = rng.random() < 0.3
        try:
            text = case.lp_text(maximize)
        except Inexact:
            continue
        case.verify()
        varied = [word for flag, values in OPTIONS.items() for word in (flag, rng.choice(values))]
        return Trial(case, maximize, text, varied if rng.random() < VARIED_SHARE else ["--threads", "1"])


def solution_text(point: list[Number]) -> str:
    return "".join(f"x{index} {float(value)}\n" for index, value in enumerate(point))


def solve(trial: Trial, args: argparse.Namespace) -> Answer:
    command = [args.binary, "solve", "-", "--format", "lp", "--json", "--stats", "-q", *trial.options]
    command += ["--time-limit", str(args.time_limit)]
    run = partial(
        subprocess.run, input=trial.text, capture_output=True, text=True, timeout=args.time_limit + PATIENCE
    )
    try:
        if trial.case.start is None:
            done = run(command)
        else:
            with tempfile.NamedTemporaryFile("w", suffix=".sol") as start:
                start.write(solution_text(trial.case.start))
                start.flush()
                done = run([*command, "--start", start.name])
    except subprocess.TimeoutExpired:
        return {"status": "failed", "message": "hung"}
    if done.returncode != 0 or "panicked" in done.stderr:
        return {"status": "failed", "message": done.stderr.strip()[-200:]}
    answer: Answer = json.loads(done.stdout)
    for key in ("objective", "bound"):
        if trial.maximize and answer[key] is not None:
            answer[key] = -answer[key]
    return answer


def status_faults(case: Case, answer: Answer) -> Iterator[str]:
    status = answer["status"]
    if status == "failed":
        yield f"failed: {answer['message']}"
    if status in VERDICTS and (status == "infeasible") != case.is_infeasible:
        yield f"{status}, but the model is {'infeasible' if case.is_infeasible else 'feasible'}"
    if status == "unbounded" and case.is_bounded:
        yield "unbounded, but the model is bounded"
    if status == "optimal":
        objective, bound = answer["objective"], answer["bound"]
        if objective is None or bound is None:
            yield "optimal without a value or a bound"
        elif abs(objective - bound) > 1.001 * max(ABSOLUTE_GAP, GAP * max(abs(objective), abs(bound))):
            yield f"optimal with the value {objective} and the bound {bound}"


def bound_faults(case: Case, bound: float) -> Iterator[str]:
    if case.is_unbounded:
        yield f"the bound {bound}, but the model is unbounded"
    elif not case.is_infeasible:
        value = case.value(case.objective)
        rounding = ROUNDING * case.objective.magnitude([float(at) for at in case.planted])
        if rational(bound) - value > BOUND_SLACK * max(1, abs(float(value))) + rounding:
            yield f"the bound {bound} is past the planted value {float(value)}"


def point_faults(case: Case, values: list[float], objective: float | None) -> Iterator[str]:
    point = [rational(value) for value in values]
    for index, (column, at) in enumerate(zip(case.columns, point, strict=True)):
        below = 0 if column.lower is None else column.lower - at
        above = 0 if column.upper is None else at - column.upper
        fraction = abs(float(at - round(at))) if column.is_integer else 0
        if max(float(below), float(above), fraction) > FEASIBILITY:
            yield f"x{index} = {float(at)} is outside its domain"
    misses = 0.0
    for index, (form, sense) in enumerate(case.rows):
        excess = float(form.at(point))
        miss = max(0.0 if sense == ">=" else excess, 0.0 if sense == "<=" else -excess)
        misses += miss + case.has_apex * math.sqrt(miss)
        if miss > FEASIBILITY + ROUNDING * form.magnitude(values):
            yield f"the point misses r{index} by {miss:.3g}"
    value, rounding = float(case.objective.at(point)), ROUNDING * case.objective.magnitude(values)
    if objective is not None and abs(objective - value) > FEASIBILITY * max(1, abs(value)) + rounding:
        yield f"the point is worth {value}, not {objective}"
    if case.floor is not None:
        floor = float(case.floor)
        if value < floor - VALUE_SLACK * max(1, abs(floor)) - PRICE_OF_MISS * misses:
            yield f"the value {value} beats {floor}, which no feasible point does"


def faults(case: Case, answer: Answer) -> Iterator[str]:
    yield from status_faults(case, answer)
    if answer.get("bound") is not None:
        yield from bound_faults(case, answer["bound"])
    if answer.get("solution"):
        values = [answer["solution"].get(f"x{index}") for index in range(len(case.columns))]
        if all(value is not None and math.isfinite(value) for value in values):
            yield from point_faults(case, values, answer["objective"])
        else:
            yield "the point lacks a finite value"
    elif answer["status"] == "optimal":
        yield "optimal without a point"
    if answer["status"] == "optimal" and (answer["gap"] or 0) > 1.001 * GAP:
        yield f"optimal with a reported gap of {answer['gap']}"


def keep(trial: Trial, report: Report, folder: Path) -> None:
    stem = folder / f"{report.family}-{report.seed}"
    header = f"\\ {' '.join(report.reason.split())}\n\\ Options: {' '.join(trial.options)}\n"
    folder.mkdir(parents=True, exist_ok=True)
    stem.with_suffix(".lp").write_text(header + trial.text)
    if not trial.case.is_infeasible:
        stem.with_suffix(".planted.sol").write_text(solution_text(trial.case.planted))
    if trial.case.start is not None:
        stem.with_suffix(".start.sol").write_text(solution_text(trial.case.start))


def examine(job: tuple[str, int], args: argparse.Namespace) -> Report:
    trial = draw(*job)
    answer = solve(trial, args)
    fault = next(faults(trial.case, answer), None)
    outcome = "wrong" if fault else "solved" if answer["status"] in VERDICTS else "unsolved"
    events = {step["name"]: step["successes"] for step in answer.get("statistics", [])}
    report = Report(*job, outcome, fault or answer["status"], events)
    folder = {"wrong": args.keep, "unsolved": args.keep_unsolved}.get(outcome)
    if folder:
        keep(trial, report, folder)
    return report


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--binary", default="target/release/bihull")
    parser.add_argument("--count", type=int, default=2000, help="models, which the families take in turn")
    parser.add_argument("--seed", type=int, default=0, help="the first model's seed")
    parser.add_argument("--family", default="", help=f"a regular expression on: {', '.join(FAMILIES)}")
    parser.add_argument("--jobs", type=int, default=1, help="models solved at once")
    parser.add_argument("--time-limit", type=float, default=0.1, help="seconds for each model")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the wrongly answered models here")
    parser.add_argument("--keep-unsolved", type=Path, metavar="DIR", help="write the unsolved models here")
    return parser.parse_args()


def main() -> int:
    args = arguments()
    names = [name for name in FAMILIES if re.search(args.family, name)]
    if not names:
        sys.exit(f"no family matches {args.family}")
    jobs = [(names[seed % len(names)], seed) for seed in range(args.seed, args.seed + args.count)]
    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    events: Counter[str] = Counter()
    with ProcessPoolExecutor(args.jobs) as pool:
        for report in pool.map(partial(examine, args=args), jobs, chunksize=25):
            outcomes[report.family][report.outcome] += 1
            events.update(report.events)
            if report.outcome == "wrong":
                print(
                    f"--family '^{report.family}$' --seed {report.seed} --count 1: {report.reason}",
                    flush=True,
                )

    outcomes["all"] = sum(outcomes.values(), Counter())
    print(f"{'':24}{'solved':>9}{'unsolved':>9}{'wrong':>9}")
    for family, counts in outcomes.items():
        print(f"{family:24}{counts['solved']:9}{counts['unsolved']:9}{counts['wrong']:9}")
    for name, count in sorted(events.items()):
        print(f"{count:9} {name}")
    silent = [] if args.family else [name for name in REQUIRED if not events[name]]
    if silent:
        print(f"never fired: {', '.join(silent)}")
    return 1 if outcomes["all"]["wrong"] or silent else 0


if __name__ == "__main__":
    sys.exit(main())
