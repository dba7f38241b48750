"""Solve seeded random dense quadratic models with the semidefinite engine and with the simplex, and compare.

The models have up to 12 variables, ranges of mixed signs, integers, and linear and quadratic rows and equations. Most
have a planted feasible point. Neither engine's bound may cut off the other's solution or that point.

Good heuristics would hide a bound that is too high. So the semidefinite engine also carries the simplex's solution as
its debug solution, and runs without heuristics on most seeds.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from scripts.checks import runner
from scripts.common.expression import Key, Number, Point, Poly, as_poly, enclose
from scripts.common.model import INF, Model, Row
from scripts.common.solvers import Answer, run_bihull

# Each family's share of integers, and its most linear rows, quadratic rows and bounded products.
FAMILIES = {
    "box": (0.0, 0, 0, 0),
    "linear rows": (0.0, 4, 0, 0),
    "quadratic rows": (0.0, 2, 3, 0),
    "bounded products": (0.1, 1, 0, 4),
    "mixed": (0.4, 3, 2, 1),
    "integer": (1.0, 3, 1, 0),
}
HEURISTICS = "coordinate-search,tabu-search,local-search,multistart,dives,pump,neighbourhoods,slp"
# How far, relative to its size, a bound may pass the value of a solution that is feasible only to a tolerance.
BOUND_SLACK = 1e-6


def random_model(rng: random.Random, family: str) -> tuple[Model, Point]:
    """A model, and its planted point unless rows were moved so that it may be infeasible."""
    integer_share, linear_rows, quadratic_rows, bounded_products = FAMILIES[family]
    size, density, is_planted = rng.randint(2, 12), rng.choice([0.5, 1.0]), rng.random() < 0.85
    model, point, units = Model(), [], []
    for is_integer in [rng.random() < integer_share for _ in range(size)]:
        unit = 1.0 if is_integer else rng.choice([1.0, 1.0, 1.0, 0.01, 100.0])
        start, width = rng.choice([0, 0, -1, -2, 1, -5]), rng.choice([1, 1, 2, 4])
        offset = rng.randint(0, width) if is_integer else rng.randint(0, 8) * width / 8
        model.variable(start * unit, (start + width) * unit, is_integer)
        point.append((start + offset) * unit)
        units.append(unit)

    def form(degree: int) -> Poly:
        terms: dict[Key, Number] = {(i,): rng.randint(-50, 50) / 10 / units[i] for i in range(size)}
        pairs = [(i, j) for j in range(size) for i in range(j + 1) if degree == 2 and rng.random() < density]
        return Poly(terms | {(i, j): rng.randint(-50, 50) / 10 / units[i] / units[j] for i, j in pairs})

    def product() -> Poly:
        i, j = sorted(rng.sample(range(size), 2))
        return Poly({(i, j): 1 / units[i] / units[j]})

    bodies = [form(1) for _ in range(rng.randint(min(1, linear_rows), linear_rows))]
    bodies += [form(2) for _ in range(rng.randint(0, quadratic_rows))]
    bodies += [product() for _ in range(rng.randint(bounded_products // 2, bounded_products))]
    for body in bodies:
        low, high = enclose(body.exactly_at(point))
        shift, slack = 0.0 if is_planted else rng.uniform(-10, 10), rng.choice([0.25, 1, 4])
        sides = [(low, low), (low - slack, INF), (-INF, high + slack), (low - slack, high + slack)]
        lower, upper = rng.choice(sides)
        model.rows.append(Row(body, lower + shift, upper + shift))
    model.objective = form(2)
    return model, point if is_planted else []


def cuts_off(answer: Answer, model: Model, point: Point) -> bool:
    value = float(as_poly(model.objective).exactly_at(point))
    return answer.lower_bound > value + BOUND_SLACK * max(1.0, abs(value))


def disagreement(model: Model, planted: Point, answers: dict[str, Answer]) -> str | None:
    points = {name: answer.point(model) for name, answer in answers.items()} | {"planted": list(planted)}
    for name, answer in answers.items():
        if fault := runner.inconsistency(answer):
            return f"{name}: {fault}"
        if points[name] and any(
            row.violation(points[name]) > row.tolerance(points[name]) for row in model.rows
        ):
            return f"{name}: the point is infeasible"
        for source, point in points.items():
            if point and cuts_off(answer, model, point):
                return (
                    f"{name}: {answer.status} with the bound {answer.lower_bound} cuts off the {source} point"
                )
    return "the optima differ" if answers["sdp"].disagrees_with(answers["simplex"]) else None


def check(args: argparse.Namespace, family: str, seed: int) -> runner.Trial:
    rng = random.Random(seed)
    model, planted = random_model(rng, family)
    simplex = run_bihull(args.binary, model, args.time_limit, ["--engine", "simplex"])
    options = ["--engine", "sdp", "--stats", "--threads", rng.choice(["1", "1", "1", "2"])]
    options += rng.choice([[], ["--disable", HEURISTICS], ["--disable", f"{HEURISTICS},presolve"]])
    with tempfile.TemporaryDirectory() as folder:
        known = Path(folder) / "known.sol"
        known.write_text(runner.solution_text(simplex.point(model)))
        carried = ["--debug-solution", str(known)] if simplex.status == "optimal" and seed % 4 else []
        sdp = run_bihull(args.binary, model, args.time_limit, options + carried)
    events = Counter({f"{sdp.status} under sdp": 1, "unsolved by the simplex": int(not simplex.is_solved)})
    for statistic in sdp.details.get("statistics", []):
        if statistic["name"] == "sdp":
            events["semidefinite solves"] += statistic["calls"]
            events["nodes closed by a semidefinite bound"] += statistic["successes"]
    fault = disagreement(model, planted, {"sdp": sdp, "simplex": simplex})
    return runner.Trial(model, options, sdp.is_solved, fault, events, {"simplex": simplex.point(model)})


def main() -> int:
    args = runner.parser(__doc__, FAMILIES, count=300, time_limit=5.0).parse_args()
    wrong, events = runner.run(check, FAMILIES, args)
    is_unused = args.count >= 100 and not events["nodes closed by a semidefinite bound"]
    if is_unused:
        print("the semidefinite engine closed no node")
    return 1 if wrong or is_unused else 0


if __name__ == "__main__":
    sys.exit(main())
