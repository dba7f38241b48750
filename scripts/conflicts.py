#!/usr/bin/env python3
"""Check `bihull explain` on a planted conflict among 300 rows, and on seeded random infeasible models against SCIP.

SCIP must find each set infeasible and, where it is called minimal, feasible without any one member. A disagreement is
settled by checking the point in rationals: SCIP's point in the set, or bihull's in the set without the member.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import time
from collections import Counter
from dataclasses import replace
from typing import Any

from differential import Model, Point, Terms, exact, lp_text, solve_with_scip

# A row's name and "row", or a variable's name and a side.
Member = tuple[str, str]

# What bihull's points may miss by, and what a point that refutes it may.
TOLERANCE, ROUNDING = 1e-6, 1e-9


def bihull(args: argparse.Namespace, command: str, model: Model) -> dict[str, Any]:
    flags = ["--format", "lp", "--json", "-q", "--threads", "1", "--time-limit", str(args.time_limit)]
    done = subprocess.run(
        [args.bin, command, "-", *flags], input=lp_text(model), capture_output=True, text=True, check=True
    )
    result: dict[str, Any] = json.loads(done.stdout)
    return result


def random_terms(rng: random.Random, size: int, products: int) -> Terms:
    keys: list[tuple[int, ...]] = [(i,) for i in rng.sample(range(size), rng.randint(1, 3))]
    keys += [tuple(sorted(rng.choices(range(size), k=2))) for _ in range(products)]
    return {key: rng.choice([-1, 1]) * rng.randint(1, 12) / 4 for key in keys}


def random_model(rng: random.Random) -> Model:
    """Each row holds at a point of its own in the box, so conflicts mostly need several."""
    size = rng.randint(3, 7)
    bounds = [(float(rng.randint(-3, 1)), float(rng.randint(2, 6))) for _ in range(size)]
    rows = []
    for _ in range(rng.randint(5, 14)):
        terms = random_terms(rng, size, rng.choice([0, 0, 1, 2]))
        side = round(float(exact(terms, [rng.uniform(*ends) for ends in bounds])), 2)
        rows.append((terms, *rng.choice([(side, math.inf), (-math.inf, side)] * 3 + [(side, side)])))
    return Model(bounds, [rng.random() < 0.2 for _ in range(size)], rows, {})


def planted_model(rng: random.Random) -> tuple[Model, set[str]]:
    """x0 x1 >= 30, x0 + x1 <= 10 and x0 + x1 >= 1, among 297 rows that hold at one point."""
    size = 100
    point = [6.0, 6.0, *(rng.uniform(1, 9) for _ in range(size - 2))]
    rows = []
    for _ in range(297):
        terms = random_terms(rng, size, rng.choice([0, 0, 1]))
        # Those that mention x0 or x1 hold in the whole box, so that the planted conflict is the only one.
        room = 1000 if any(i < 2 for key in terms for i in key) else rng.uniform(0.5, 5)
        rows.append((terms, -math.inf, float(exact(terms, point)) + room))
    planted: list[tuple[Terms, float, float]] = [
        ({(0, 1): 1.0}, 30, math.inf),
        ({(0,): 1.0, (1,): 1.0}, -math.inf, 10),
        ({(0,): 1.0, (1,): 1.0}, 1, math.inf),
    ]
    rows += planted
    rng.shuffle(rows)
    names = {f"r{rows.index(row)}_{int(row[1] == -math.inf)}" for row in planted}
    return Model([(-20.0, 20.0)] * 2 + [(0.0, 10.0)] * (size - 2), [False] * size, rows, {}), names


def restricted(model: Model, members: list[Member]) -> Model:
    rows = [model.rows[int(name[1:].split("_")[0])] for name, kind in members if kind == "row"]
    bounds = [
        (lower if (f"x{i}", "lower") in members else -math.inf, upper if (f"x{i}", "upper") in members else math.inf)
        for i, (lower, upper) in enumerate(model.bounds)
    ]
    return replace(model, rows=rows, bounds=bounds)


def holds(model: Model, point: Point, tolerance: float) -> bool:
    point = [round(value) if whole else value for value, whole in zip(point, model.integer, strict=True)]
    demands = model.rows + [({(i,): 1.0}, *ends) for i, ends in enumerate(model.bounds)]
    return all(lower - tolerance <= exact(terms, point) <= upper + tolerance for terms, lower, upper in demands)


def judge_set(args: argparse.Namespace, model: Model) -> str:
    peer = solve_with_scip(model, args.time_limit)
    if peer.point is None:
        return "SCIP agrees" if peer.status == "infeasible" else "SCIP has no verdict"
    return "WRONG" if holds(model, peer.point, ROUNDING) else "SCIP's point fails the check"


def judge_remainder(args: argparse.Namespace, model: Model) -> str:
    peer = solve_with_scip(model, args.time_limit)
    if peer.point is not None:
        return "SCIP agrees"
    values = bihull(args, "solve", model)["solution"]
    if values and holds(model, [values[f"x{i}"] for i in range(len(model.bounds))], TOLERANCE):
        return f"bihull's point holds where SCIP says {peer.status}"
    return "WRONG"


def judge(args: argparse.Namespace, model: Model, result: dict[str, Any]) -> list[str]:
    members = [(name, "row") for name in result["rows"]]
    members += [(bound["variable"], bound["side"]) for bound in result["bounds"]]
    verdicts = [f"set: {judge_set(args, restricted(model, members))}"]
    if not result["minimal"]:
        return [*verdicts, "not proved minimal"]
    for member in members:
        remainder = restricted(model, [other for other in members if other != member])
        verdicts.append(f"without a member: {judge_remainder(args, remainder)}")
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/bihull")
    parser.add_argument("--count", type=int, default=200, help="infeasible models")
    parser.add_argument("--seed", type=int, default=0, help="that of the first model")
    parser.add_argument("--time-limit", type=float, default=2)
    args = parser.parse_args()

    model, planted = planted_model(random.Random(args.seed))
    started = time.perf_counter()
    result = bihull(argparse.Namespace(bin=args.bin, time_limit=120), "explain", model)
    print(f"planted, in {time.perf_counter() - started:.2f} s: {result}")
    is_right = result.get("minimal") and set(result["rows"]) == planted and not result["bounds"]

    tally: Counter[str] = Counter()
    # About half of the models are infeasible. The range ends the run if bihull never says so.
    for seed in range(args.seed, args.seed + 20 * args.count):
        if tally["infeasible"] == args.count:
            break
        model = random_model(random.Random(seed))
        result = bihull(args, "explain", model)
        verdicts = judge(args, model, result) if result["status"] == "infeasible" else []
        tally.update([result["status"], *verdicts])
        if any("WRONG" in verdict for verdict in verdicts):
            print(f"seed {seed} is wrong: {result}", file=sys.stderr)
            is_right = False
    for verdict, count in sorted(tally.items()):
        print(f"{count:6} {verdict}")
    return 0 if is_right and tally["infeasible"] == args.count else 1


if __name__ == "__main__":
    sys.exit(main())
