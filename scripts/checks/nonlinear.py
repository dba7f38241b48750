"""Solve seeded models with ratios, powers, functions and logic, and look for a claim that a point refutes.

A model has a planted point, often at zero or next to a pole, or is known to be infeasible. The script evaluates the
model itself. It checks the solver's solution, and tests the bound and any claim of infeasibility against the planted
point and against the best that a random local search finds. A claim of unboundedness must be borne out by ever better
solutions in ever larger boxes.
"""

import argparse
import contextlib
import math
import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from scripts.checks import function_families, nonlinear_families, runner, shape_families, unit_families
from scripts.checks.nonlinear_families import Sample
from scripts.common.expression import Expression, Number, Point, as_tree
from scripts.common.model import FEASIBILITY, INF, Model, Row
from scripts.common.solvers import GAP, Answer, run_bihull

FAMILIES = {
    family.__name__: family
    for module in (nonlinear_families, unit_families, function_families, shape_families)
    for family in module.FAMILIES
}

# How far, relative to its size, a bound may pass the value of a solution.
BOUND_SLACK = 1e-6
SEARCH_STEPS = 150


def evaluation_error(body: Expression, point: Point) -> float:
    """How far the last bits of the variables move the value. Next to a pole, no two evaluations agree better."""
    error = 0.0
    for j, x in enumerate(point):
        for step in (-4e-16, 4e-16):
            with contextlib.suppress(ArithmeticError, ValueError):
                error += math.fabs(body.at([*point[:j], x * (1 + step), *point[j + 1 :]]) - body.at(point))
    return error


def conditions(model: Model, point: Point, is_exact: bool) -> Iterator[bool]:
    tolerance = 0 if is_exact else 1.01 * FEASIBILITY

    def within(value: Number, lower: Number, upper: Number) -> bool:
        slack = tolerance * max(1, math.fabs(value))
        return lower - slack <= value <= upper + slack

    def holds(row: Row) -> bool:
        if is_exact:
            # The side joins the sum, so that rounding cannot swallow a tiny term that breaks the row.
            terms = row.body.terms_at(point)
            return math.fsum([*terms, -row.lower]) >= 0 >= math.fsum([*terms, -row.upper])
        # Where large terms cancel, the second limit is the stricter one.
        allowed = min(row.tolerance(point), tolerance * max(1, math.fabs(row.body.at(point))))
        return row.violation(point) <= allowed + evaluation_error(row.body, point)

    for value, variable in zip(point, model.variables, strict=True):
        is_off = variable.is_semicontinuous and within(value, 0, 0)
        yield is_off or within(value, variable.lower, variable.upper)
        yield not variable.is_integer or math.fabs(value - round(value)) <= tolerance
    for row in model.rows:
        yield (row.switch is not None and round(point[row.switch[0]]) != row.switch[1]) or holds(row)
    for width, members in model.sets:
        used = [position for position, index in enumerate(members) if math.fabs(point[index]) > tolerance]
        yield not used or used[-1] - used[0] < width
    for body, index in model.complements:
        variable = model.variables[index]
        at_lower, at_upper = (within(point[index], end, end) for end in (variable.lower, variable.upper))
        yield holds(Row(body, -INF if at_upper else 0, INF if at_lower else 0))


def worth(model: Model, point: Point, is_exact: bool = True) -> float:
    """The objective at `point`, or infinity if that is no solution."""
    try:
        return float(model.objective.at(point)) if all(conditions(model, point, is_exact)) else INF
    except (ArithmeticError, ValueError):
        return INF


def local_search(model: Model, best: list[float], rng: random.Random) -> float:
    """The least objective among the exact solutions that random steps from `best` reach."""

    def stepped(index: int) -> float:
        variable, at = model.variables[index], best[index]
        lower = -1e3 if variable.lower == -INF else float(variable.lower)
        upper = 1e3 if variable.upper == INF else float(variable.upper)
        step = rng.gauss(0, (upper - lower) * 10 ** -rng.randint(1, 5))
        value = rng.choice([at] * 3 + [at + step] * 3 + [rng.uniform(lower, upper), lower, upper, 0])
        return round(value) if variable.is_integer else value

    least = worth(model, best)
    for _ in range(SEARCH_STEPS):
        trial = [stepped(index) for index in range(len(best))]
        if (value := worth(model, trial)) < least:
            best, least = trial, value
    return least


def best_known(sample: Sample, starts: list[list[float]], rng: random.Random) -> float:
    model = sample.model
    if sample.is_optimal:
        value = worth(model, starts[0])
        assert value < INF, "the planted point is no solution"
        return value
    if sample.has_objective_row:
        # No random step would meet that equality.
        model = replace(model, rows=model.rows[1:], objective=as_tree(model.rows[0].body).operands[0])
    return min(local_search(model, start, rng) for start in starts)


def gains_in_larger_boxes(model: Model, point: list[float], solve: Callable[[Model], Answer]) -> bool:
    def boxed(size: float) -> Model:
        variables = [replace(v, lower=max(v.lower, -size), upper=min(v.upper, size)) for v in model.variables]
        return replace(model, variables=variables)

    reach = max([1.0, *map(abs, point)])
    near, far = solve(boxed(1e1 * reach)), solve(boxed(1e3 * reach))
    if "unbounded" in (near.status, far.status):
        return False
    return near.objective is None or far.lower_bound < near.objective - GAP * abs(near.objective)


def fault(sample: Sample, answer: Answer, solve: Callable[[Model], Answer], rng: random.Random) -> str | None:
    model, point, bound = sample.model, answer.point(sample.model), answer.lower_bound
    objective = INF if answer.objective is None else answer.objective
    if sample.planted is None:
        is_wrong = point or answer.status in ("optimal", "unbounded")
        return f"{answer.status} with the point {point}, but the model is infeasible" if is_wrong else None
    if point:
        value = worth(model, point, is_exact=False)
        # The solver evaluates in twice the precision of this script.
        error = evaluation_error(model.objective, point) if value < INF else 0
        if not math.isclose(value, objective, rel_tol=1e-6, abs_tol=1e-6 + error):
            return f"the solution {point} is worth {value}, not {objective}"
    if answer.status == "unbounded":
        is_right = not sample.is_optimal and gains_in_larger_boxes(model, point, solve)
        return None if is_right else "unbounded, but a larger box gains nothing"
    best = best_known(sample, [start for start in (sample.planted, point) if start], rng)
    if bound > best + BOUND_SLACK * max(1, abs(best)):
        return f"{answer.status} with the bound {bound}, but a solution is worth {best}"
    return None


def check(args: argparse.Namespace, family: str, seed: int) -> runner.Trial:
    rng = random.Random(seed)
    sample = FAMILIES[family](rng)
    options = ["--node-limit", str(args.node_limit)]
    solve = partial(run_bihull, args.binary, time_limit=args.time_limit, options=options)
    answer = solve(sample.model)
    found = runner.inconsistency(answer) or fault(sample, answer, solve, rng)
    points = {"planted": sample.planted}
    return runner.Trial(sample.model, options, answer.is_solved, found, {answer.status: 1}, points)


def main() -> int:
    parser = runner.parser(__doc__, FAMILIES, count=1400, time_limit=5)
    parser.add_argument("--node-limit", type=int, default=300)
    args = parser.parse_args()
    wrong, statuses = runner.run(check, FAMILIES, args)
    # A solver that answered nothing would never be wrong.
    is_idle = not args.only and statuses["optimal"] < args.count / 2
    if is_idle:
        print("fewer than half of the models were solved to optimality")
    return 1 if wrong or is_idle else 0


if __name__ == "__main__":
    sys.exit(main())
