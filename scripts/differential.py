#!/usr/bin/env python3
"""Differential test: solve seeded random models in several ways, and look for a claim that a point refutes.

Each model is solved by bihull with the default options, with a random engine, branching rule and thread count, and
with its variables scaled, reflected and reordered and its objective negated; and by SCIP. Most models have a planted
feasible point.

A claim (a bound, or infeasibility) is suspect when any of those points beats it. Points are feasible only to a
tolerance, so the suspicion is settled exactly: each row is widened until the point meets it in rational arithmetic,
and bihull solves that model with the same options. If its claim still excludes the point, it is wrong.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

# A term's variables (one or two indices) and its coefficient.
Terms = dict[tuple[int, ...], float]
Point = list[float]

BOUND_SLACK = 1e-7
FEASIBILITY = 1e-6


@dataclass(frozen=True)
class Model:
    bounds: list[tuple[float, float]]
    integer: list[bool]
    rows: list[tuple[Terms, float, float]]
    objective: Terms
    maximize: bool = False


@dataclass(frozen=True)
class Answer:
    """A solver's result on a model that minimises."""

    status: str
    bound: float
    point: Point | None


def exact(terms: Terms, point: Point) -> Fraction:
    return sum(
        (Fraction(a) * math.prod(Fraction(point[i]) for i in key) for key, a in terms.items()), Fraction()
    )


def largest_term(terms: Terms, point: Point) -> float:
    return max(abs(float(exact({key: a}, point))) for key, a in terms.items())


def enclose(value: Fraction) -> tuple[float, float]:
    near = float(value)
    return (
        near if near <= value else math.nextafter(near, -math.inf),
        near if near >= value else math.nextafter(near, math.inf),
    )


def random_model(rng: random.Random) -> tuple[Model, Point | None]:
    """A model, and its planted point unless rows were moved so that it may be infeasible."""
    size, spread = rng.randint(2, 6), rng.choice([0, 0, 1, 3])
    decimal, is_planted, open_share = rng.random() < 0.5, rng.random() < 0.8, rng.choice([0, 0, 0.15, 0.5])

    def number(orders: int) -> float:
        if decimal:
            return round(rng.uniform(-5, 5), 1) * 10.0 ** rng.randint(-orders, orders)
        return rng.randint(-20, 20) / 4 * 8.0 ** rng.randint(-orders, orders)

    integer = [rng.random() < 0.25 for _ in range(size)]
    point, bounds = [], []
    for is_integer in integer:
        unit = 1.0 if is_integer else 8.0 ** rng.randint(-min(spread, 2), min(spread, 2))
        value = float(rng.randint(-2, 3)) if is_integer else number(0) * unit
        below, above = (
            math.inf if rng.random() < open_share else rng.choice([0, 1, 1, 3, 8]) * unit for _ in "lu"
        )
        point.append(value)
        bounds.append((value - below, value + above))

    def terms(linear: int, quadratic: int) -> Terms:
        keys: list[tuple[int, ...]] = [(rng.randrange(size),) for _ in range(linear)]
        keys += [tuple(sorted(rng.choices(range(size), k=2))) for _ in range(quadratic)]
        return {key: number(spread) or 1.0 for key in keys}

    def squared_difference() -> Terms:
        (i, j), weight = sorted(rng.sample(range(size), 2)), rng.choice([1.0, -1.0, 2.0])
        return terms(1, 0) | {
            (i, i): 1.0,
            (i, j): -2 * weight,
            (j, j): weight * weight + rng.choice([0, 0, 1]),
        }

    rows = []
    for _ in range(rng.randint(0, 5)):
        row = rng.choice(
            [terms(0, 1), terms(1, 1), terms(2, 0), terms(4, 0), terms(2, 3), squared_difference()]
        )
        low, high = enclose(exact(row, point))
        reach = float(sum(abs(exact({key: a}, point)) for key, a in row.items())) or 1.0
        shift = 0.0 if is_planted else rng.uniform(-2, 2) * reach
        below, above = (rng.choice([0, 0.1, 1]) * reach for _ in "lu")
        sides = [(low, low), (low - below, math.inf), (-math.inf, high + above), (low - below, high + above)]
        lower, upper = rng.choice(sides)
        rows.append((row, lower + shift, upper + shift))
    return Model(bounds, integer, rows, terms(size, rng.randint(0, 5))), point if is_planted else None


def lp_text(model: Model) -> str:
    def side(terms: Terms, times: int) -> str:
        linear = [f"{a:+} x{key[0]}" for key, a in terms.items() if len(key) == 1]
        quadratic = [
            f"{times * a:+} x{key[0]} " + ("^2" if key[0] == key[1] else f"* x{key[1]}")
            for key, a in terms.items()
            if len(key) == 2
        ]
        return " ".join(linear + (["+ [", *quadratic, "] / 2" if times == 2 else "]"] if quadratic else []))

    every: Terms = {(i,): 0.0 for i in range(len(model.bounds))}
    lines = [
        "Maximize" if model.maximize else "Minimize",
        f" obj: {side(every | model.objective, 2)}",
        "Subject To",
    ]
    for index, (terms, lower, upper) in enumerate(model.rows):
        senses = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        lines += [
            f" r{index}_{k}: {side(terms, 1)} {s} {b}" for k, (s, b) in enumerate(senses) if math.isfinite(b)
        ]
    lines += [
        "Bounds",
        *(f" {lower:+} <= x{i} <= {upper:+}" for i, (lower, upper) in enumerate(model.bounds)),
    ]
    lines += ["Generals", *(f" x{i}" for i, is_integer in enumerate(model.integer) if is_integer), "End", ""]
    return "\n".join(lines)


@dataclass(frozen=True)
class Setup:
    """One way to give a model to bihull. Variable i becomes `factors[i]` times variable `places[i]`."""

    options: list[str]
    places: list[int]
    factors: list[float]
    maximize: bool = False

    def disguise(self, model: Model) -> Model:
        def moved(terms: Terms, sign: float = 1.0) -> Terms:
            return {
                tuple(sorted(self.places[i] for i in key)): sign * a * math.prod(self.factors[i] for i in key)
                for key, a in terms.items()
            }

        order = sorted(range(len(self.places)), key=self.places.__getitem__)
        ends = [[bound / self.factors[i] for bound in model.bounds[i]] for i in order]
        rows = [(moved(terms), lower, upper) for terms, lower, upper in model.rows]
        objective = moved(model.objective, -1.0 if self.maximize else 1.0)
        return Model(
            [(min(e), max(e)) for e in ends],
            [model.integer[i] for i in order],
            rows,
            objective,
            self.maximize,
        )

    def solve(self, model: Model, args: argparse.Namespace) -> Answer:
        command = [
            args.bin,
            "solve",
            "-",
            "--format",
            "lp",
            "--json",
            "-q",
            "--time-limit",
            str(args.time_limit),
        ]
        text = lp_text(self.disguise(model))
        done = subprocess.run(command + self.options, input=text, capture_output=True, text=True, check=False)
        if done.returncode != 0 or "panicked" in done.stderr:
            return Answer("crashed", math.inf, None)
        result = json.loads(done.stdout)
        bound = result["bound"] and (-result["bound"] if self.maximize else result["bound"])
        if bound is None:
            bound = math.inf if result["status"] == "infeasible" else -math.inf
        values = result["solution"]
        point = values and [
            f * values[f"x{place}"] for place, f in zip(self.places, self.factors, strict=True)
        ]
        return Answer(result["status"], bound, point)


def setups(model: Model, rng: random.Random) -> list[Setup]:
    size = len(model.bounds)
    plain = Setup(["--threads", "1"], list(range(size)), [1.0] * size)
    choices = {
        "--engine": ["auto", "simplex", "clarabel"],
        "--branching": ["auto", "product", "factors"],
        "--cuts": ["hull", "hull", "mccormick"],
        "--threads": ["1", "2"],
    }
    options = [word for flag, values in choices.items() for word in (flag, rng.choice(values))]
    factors = [rng.choice([-1, 1]) * (1.0 if whole else 2.0 ** rng.randint(-3, 3)) for whole in model.integer]
    disguised = Setup(plain.options, rng.sample(range(size), size), factors, maximize=True)
    return [plain, replace(plain, options=options), disguised]


def solve_with_scip(model: Model, time_limit: float) -> Answer:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.lp"
        path.write_text(lp_text(model))
        scip.readProblem(str(path))
    scip.setParams({"limits/time": time_limit, "limits/gap": 1e-4, "heuristics/multistart/freq": -1})
    try:
        scip.optimize()
    except Exception:  # PySCIPOpt raises nothing narrower.
        return Answer("failed", -math.inf, None)
    values = {v.name: scip.getBestSol()[v] for v in scip.getVars()} if scip.getNSols() else None
    point = [values[f"x{i}"] for i in range(len(model.bounds))] if values else None
    return Answer(
        scip.getStatus(), scip.getDualbound(), point if point and max(map(abs, point)) < 1e15 else None
    )


def widened(model: Model, point: Point) -> Model:
    """The model with each row's sides moved out just far enough for the point to meet them exactly."""
    ranges = [enclose(exact(terms, point)) for terms, _, _ in model.rows]
    rows = [
        (t, min(lo, low), max(up, high)) for (t, lo, up), (low, high) in zip(model.rows, ranges, strict=True)
    ]
    return replace(model, rows=rows)


def snapped(model: Model, point: Point) -> Point:
    inside = [
        min(max(value, lower), upper) for value, (lower, upper) in zip(point, model.bounds, strict=True)
    ]
    return [
        float(round(value)) if whole else value for value, whole in zip(inside, model.integer, strict=True)
    ]


def is_feasible(model: Model, point: Point) -> bool:
    def holds(terms: Terms, lower: float, upper: float) -> bool:
        value, largest = exact(terms, point), largest_term(terms, point)
        return (
            max(lower - value, value - upper)
            <= 1.01 * FEASIBILITY * max(1.0, abs(float(value))) + 1e-11 * largest
        )

    return snapped(model, point) == point and all(holds(*row) for row in model.rows)


def refutes(model: Model, point: Point, answer: Answer) -> bool:
    value = float(exact(model.objective, point))
    largest = largest_term(model.objective, point)
    return answer.bound > value + BOUND_SLACK * max(1.0, abs(value)) + 1e-12 * largest


def faults(seed: int, scip: Answer, args: argparse.Namespace, tally: Counter[str]) -> list[str]:
    rng = random.Random(seed)
    model, planted = random_model(rng)
    answers = [(setup, setup.solve(model, args)) for setup in setups(model, rng)]
    points = [snapped(model, p) for p in [planted, scip.point, *(answer.point for _, answer in answers)] if p]
    best_bound = max(answer.bound for _, answer in answers)
    found = []
    for setup, answer in answers:
        tally[answer.status] += 1
        if answer.status == "crashed" or (answer.point and not is_feasible(model, answer.point)):
            found.append(f"{setup}: crashed, or gave an infeasible point")
        elif answer.status == "infeasible" and planted:
            found.append(f"{setup}: called a model with a planted point infeasible")
        elif answer.status == "unbounded" and math.isfinite(best_bound):
            found.append(f"{setup}: unbounded, against a proved bound of {best_bound}")
        for point in (point for point in points if refutes(model, point, answer)):
            tally["(suspicions settled on a widened model)"] += 1
            if refutes(model, point, setup.solve(widened(model, point), args)):
                found.append(f"{setup}: {answer.status} with bound {answer.bound} cuts off {point}")
                break
    if scip.status in ("optimal", "gaplimit", "infeasible"):
        margin = 1e-3 * max(1.0, abs(scip.bound))
        beats = (p for p in points if exact(model.objective, p) < scip.bound - margin)
        tally["(models on which an exactly feasible point refutes SCIP)"] += any(
            widened(model, p) == model for p in beats
        )
    return found


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--bin", default="target/release/bihull")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--time-limit", type=float, default=0.2, help="seconds for each solve")
    parser.add_argument("--cache", type=Path, help="a JSON file that keeps SCIP's answers between runs")
    parser.add_argument("--no-scip", action="store_true")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one model and stop")
    args = parser.parse_args()
    if args.show is not None:
        print(lp_text(random_model(random.Random(args.show))[0]))
        return 0

    cache = json.loads(args.cache.read_text()) if args.cache and args.cache.exists() else {}
    tally: Counter[str] = Counter()
    wrong = 0
    for seed in range(args.first, args.first + args.count):
        if str(seed) not in cache and not args.no_scip:
            cache[str(seed)] = vars(solve_with_scip(random_model(random.Random(seed))[0], args.time_limit))
        scip = Answer(**cache[str(seed)]) if str(seed) in cache else Answer("skipped", -math.inf, None)
        found = faults(seed, scip, args, tally)
        wrong += bool(found)
        for fault in found:
            print(f"seed {seed}: {fault}", flush=True)
    if args.cache:
        args.cache.write_text(json.dumps(cache))
    print(*(f"{count:7} {status}" for status, count in tally.most_common()), sep="\n")
    print(f"{args.count - wrong} passed, {wrong} failed")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
