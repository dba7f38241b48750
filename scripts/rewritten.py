#!/usr/bin/env python3
"""Solve seeded random models with ratios, powers, roots and logic, and look for a claim that a point refutes.

Each model has a planted point, often at zero or next to a pole, and sides that this point meets. The script evaluates
the model itself. It checks the solver's solution, and tests the bound and any claim of infeasibility against the
planted point and against the best that sampling and a local search find. A claim of unboundedness must be borne out by
ever better solutions in ever larger boxes.
"""

import argparse
import contextlib
import json
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

INF = math.inf
FEASIBILITY = 1.01e-6
BOUND_SLACK = 1e-6
EXPONENTS = [
    2,
    2,
    3,
    3,
    4,
    5,
    6,
    -1,
    -2,
    -3,
    0.5,
    0.5,
    -0.5,
    1.5,
    2.5,
    1 / 3,
    2 / 3,
    0.25,
    0.6,
    1.852,
    -1.2,
    0.2857143,
]
NL_CODES = {"sum": 54, "*": 2, "/": 3, "^": 5, "abs": 15, "min": 11, "max": 12}

Point = list[float]
Range = tuple[float, float]


@dataclass(frozen=True)
class Tree:
    """An operator with its operands, or else the number or the variable `leaf`."""

    operator: str
    operands: tuple["Tree", ...] = ()
    leaf: float = 0

    def value(self, point: Point) -> float:
        """Raises ArithmeticError or ValueError where it is undefined."""
        if not self.operands:
            return point[int(self.leaf)] if self.operator == "v" else self.leaf
        return OPERATIONS[self.operator]([operand.value(point) for operand in self.operands])

    def noise(self, point: Point) -> float:
        """How far the last bits of the variables move the value. Next to a pole, no two evaluations agree better."""
        moved = (
            [*point[:j], x * (1 + step), *point[j + 1 :]]
            for j, x in enumerate(point)
            for step in (-4e-16, 4e-16)
        )
        total = 0.0
        for other in moved:
            with contextlib.suppress(ArithmeticError, ValueError):
                total += abs(self.value(other) - self.value(point))
        return total

    def nl(self) -> list[str]:
        if not self.operands:
            return [f"{self.operator}{self.leaf}"]
        count = [str(len(self.operands))] if self.operator in ("sum", "min", "max") else []
        return [
            f"o{NL_CODES[self.operator]}",
            *count,
            *(line for tree in self.operands for line in tree.nl()),
        ]


OPERATIONS: dict[str, Callable[[list[float]], float]] = {
    "sum": math.fsum,
    "*": math.prod,
    "/": lambda values: values[0] / values[1],
    "^": lambda values: math.pow(*values),
    "abs": lambda values: abs(values[0]),
    "min": min,
    "max": max,
}


def number(value: float) -> Tree:
    return Tree("n", leaf=value)


def variable(index: int) -> Tree:
    return Tree("v", leaf=index)


def apply(operator: str, *operands: Tree) -> Tree:
    return Tree(operator, operands)


@dataclass
class Model:
    """It minimises. The last `integers` variables are integer. With `semi` it is written as LP, and is linear."""

    bounds: list[Range]
    integers: int
    objective: Tree = number(0)
    rows: list[tuple[Tree, Range]] = field(default_factory=list)
    # Each has a width of 1 or 2, and its members.
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    # The binary, the value at which it switches the row on, and the row.
    indicators: list[tuple[int, int, Tree, Range]] = field(default_factory=list)
    complements: list[tuple[Tree, int]] = field(default_factory=list)
    semi: list[int] = field(default_factory=list)

    def is_integer(self, index: int) -> bool:
        return index >= len(self.bounds) - self.integers

    def worth(self, point: Point, tolerance: float = 0.0) -> float:
        """The objective at `point`, or infinity if that is no solution."""
        try:
            return self.objective.value(point) if all(self.demands(point, tolerance)) else INF
        except (ArithmeticError, ValueError):
            return INF

    def demands(self, point: Point, tolerance: float) -> Iterator[bool]:
        def within(value: float, sides: Range, noise: float = 0.0) -> bool:
            slack = tolerance * max(1, abs(value)) + noise
            return sides[0] - slack <= value <= sides[1] + slack

        def holds(tree: Tree, sides: Range) -> bool:
            if tolerance:
                return within(tree.value(point), sides, tree.noise(point))
            # The side joins the sum, so that rounding cannot swallow a tiny term that breaks the row.
            terms = [term.value(point) for term in (tree.operands if tree.operator == "sum" else [tree])]
            return math.fsum([*terms, -sides[0]]) >= 0 >= math.fsum([*terms, -sides[1]])

        for index, (value, sides) in enumerate(zip(point, self.bounds, strict=True)):
            yield within(value, sides) or index in self.semi and abs(value) <= tolerance
            yield not self.is_integer(index) or abs(value - round(value)) <= tolerance
        yield from (holds(tree, sides) for tree, sides in self.rows)
        for width, members in self.sets:
            used = [position for position, index in enumerate(members) if abs(point[index]) > tolerance]
            yield not used or used[-1] - used[0] < width
        yield from (
            round(point[switch]) != when or holds(tree, sides)
            for switch, when, tree, sides in self.indicators
        )
        for tree, index in self.complements:
            at_lower, at_upper = (within(point[index], (bound, bound)) for bound in self.bounds[index])
            yield holds(tree, (-INF if at_upper else 0, INF if at_lower else 0))


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.family = list(FAMILIES)[seed % len(FAMILIES)]
        self.count = self.random.randint(3, 5) if "logic" in self.family else self.random.randint(1, 4)
        self.integers = min(self.count - 1, self.random.choice([0, 0, 1, 2]))
        self.model = Model([], self.integers)
        self.planted: Point = []
        self.earlier: list[Tree] = []
        for index in range(self.count):
            self.add_variable(self.model.is_integer(index))
        FAMILIES[self.family](self)

    def add_variable(self, is_integer: bool) -> None:
        pick = self.random.choice
        lower: float
        upper: float
        if is_integer:
            lower, upper = pick([(0, 1), (0, 1), (0, 5), (-3, 3), (1, 20)])
            value: float = self.random.randint(lower, upper)
        else:
            scale = pick([1, 1, 1, 1, 2**-7, 64])
            lower, upper = pick([(0, 4), (0, 4), (0, 1), (1, 5), (-2, 3), (-4, 0), (-5, -1), (2, 3)])
            lower, upper = scale * lower, scale * upper
            inside = lower + (upper - lower) * self.random.randint(1, 15) / 16
            value = min(upper, max(lower, pick([inside, inside, inside, 0, 0, lower, upper, 2**-12])))
        is_open = not is_integer and self.random.random() < 0.1
        self.model.bounds.append((pick([lower, -INF]), INF) if is_open else (lower, upper))
        self.planted.append(value)

    def coefficient(self) -> Tree:
        return number(self.random.choice([1, 1, -1, -1, 2, -2, 3, 0.5, -0.25, 0.1, -1.7, 10]))

    def any_variable(self) -> Tree:
        return variable(self.random.randrange(self.count))

    def linear(self) -> Tree:
        indices = self.random.sample(range(self.count), self.random.randint(1, min(3, self.count)))
        return apply("sum", *(apply("*", self.coefficient(), variable(index)) for index in indices))

    def shifted(self, tree: Tree, values: list[float]) -> Tree:
        """`tree` plus the constant that gives it one of `values` at the planted point."""
        return apply("sum", tree, number(self.random.choice(values) - tree.value(self.planted)))

    def term(self, depth: int) -> Tree:
        """Defined at the planted point, and of modest size there."""
        while True:
            try:
                tree = self.any_term(depth)
                if abs(tree.value(self.planted)) < 1e7:
                    self.earlier.append(tree)
                    return tree
            except (ArithmeticError, ValueError):
                continue

    def any_term(self, depth: int) -> Tree:
        if depth == 0:
            return self.random.choice([self.any_variable, self.any_variable, self.linear])()
        first, second = (self.term(self.random.randrange(depth)) for _ in range(2))
        exponent = number(self.random.choice(EXPONENTS))
        near_pole = self.shifted(second, [2**-10, -(2**-10), 1, 0.25, 3])
        kinds: list[Callable[[], Tree]] = [
            lambda: apply("*", apply("*", first, second), self.any_variable()),
            lambda: apply("*", first, second),
            lambda: apply("/", first, second),
            lambda: apply("/", self.random.choice([first, self.coefficient()]), near_pole),
            lambda: apply("^", first, exponent),
            lambda: apply("^", self.shifted(first, [0, 0, 1, 2.5]), exponent),
            lambda: apply("abs", self.shifted(first, [0, 1, -1])),
            lambda: apply(self.random.choice(["min", "max"]), first, second, self.coefficient()),
            lambda: apply(
                "^", apply("sum", *(apply("^", t, number(2)) for t in (first, near_pole))), number(0.5)
            ),
            lambda: apply(
                "*", near_pole, apply("^", self.shifted(apply("/", first, near_pole), [0, 1]), number(2))
            ),
            lambda: apply("*", self.coefficient(), self.random.choice(self.earlier)),
            lambda: apply("sum", first, apply("*", self.coefficient(), second)),
        ]
        return self.random.choice(kinds)()

    def expression(self, depth: int) -> Tree:
        terms = [apply("*", self.coefficient(), self.term(depth)) for _ in range(self.random.randint(1, 2))]
        return apply(
            "sum", *terms, *self.random.choice([(), (), (self.any_variable(),), self.linear().operands])
        )

    def sides(self, tree: Tree) -> Range:
        value, slack = tree.value(self.planted), self.random.choice([0, 0.5, 2])
        # Where the value is rounded, a side right at it might exclude the planted point.
        margin = 0 if value * 2**20 % 1 == 0 else 1e-9 * max(1, abs(value))
        lower, upper = value - slack - margin, value + slack + margin
        return self.random.choice([(-INF, upper), (-INF, upper), (lower, INF), (lower, INF), (lower, upper)])

    def add_rows(self, count: int, make: Callable[[], Tree]) -> None:
        self.model.rows += [(tree, self.sides(tree)) for tree in (make() for _ in range(count))]

    def algebraic(self, depth: int) -> None:
        self.model.objective = self.expression(self.random.randint(0, depth))
        self.add_rows(self.random.randint(0, 2), lambda: self.expression(depth))
        self.add_rows(self.random.randint(0, 1), self.linear)

    def carried_objective(self) -> None:
        """min z with z = f(x), as model libraries write it."""
        self.algebraic(2)
        self.planted.insert(0, self.model.objective.value(self.planted))

        def renumbered(tree: Tree) -> Tree:
            moved = replace(tree, operands=tuple(map(renumbered, tree.operands)))
            return variable(int(tree.leaf) + 1) if tree.operator == "v" else moved

        defining = apply("sum", renumbered(self.model.objective), apply("*", number(-1), variable(0)))
        self.model.rows = [
            (defining, (0, 0)),
            *((renumbered(tree), sides) for tree, sides in self.model.rows),
        ]
        self.model.bounds.insert(0, (-INF, INF))
        self.model.objective = variable(0)

    def blend(self) -> None:
        """Averages of flows that may all be zero."""
        self.model.bounds = [
            (0, 1 if self.model.is_integer(j) else self.random.choice([4, 10])) for j in range(self.count)
        ]
        self.planted = [self.random.choice([0, 1]) for _ in range(self.count)]
        self.planted[0] = self.random.choice([2**-10, 1, 3])

        def average() -> Tree:
            flows = [variable(j) for j in range(self.count) if j == 0 or self.random.random() < 0.7]
            qualities = [
                self.random.choice([self.coefficient, self.coefficient, self.any_variable])() for _ in flows
            ]
            return apply("/", apply("sum", *map(partial(apply, "*"), qualities, flows)), apply("sum", *flows))

        self.model.objective = apply("sum", *self.linear().operands, *self.random.choice([(), (average(),)]))
        self.add_rows(self.random.randint(1, 2), average)

    def logic(self, is_linear: bool) -> None:
        make = self.linear if is_linear else lambda: self.random.choice([self.linear(), self.expression(1)])
        width = self.random.randint(1, 2)
        members = self.random.sample(range(self.count), self.random.randint(2, self.count))
        first = self.random.randrange(len(members))
        if is_linear:
            self.model.semi = self.random.sample(range(self.count - self.integers), 1)
        for index in members[:first] + members[first + width :]:
            self.planted[index] = 0
            if index not in self.model.semi:
                self.model.bounds[index] = (
                    min(0, self.model.bounds[index][0]),
                    max(0, self.model.bounds[index][1]),
                )
        self.earlier.clear()
        self.model.sets += [(width, members)] * (self.random.random() < 0.7)
        for switch in (
            j for j in range(self.count) if self.model.is_integer(j) and self.model.bounds[j] == (0, 1)
        ):
            when = self.random.randint(0, 1)
            tree = self.linear() if is_linear else apply("sum", self.linear(), apply("abs", self.linear()))
            sides = (
                self.sides(tree) if self.planted[switch] == when else self.random.choice([(-INF, -1), (2, 2)])
            )
            self.model.indicators.append((switch, when, tree, sides))
        if not is_linear:
            index = self.random.randrange(self.count)
            at_lower, at_upper = (self.planted[index] == bound for bound in self.model.bounds[index])
            tree = apply(
                "sum", variable(index), self.linear(), apply("*", self.any_variable(), self.any_variable())
            )
            self.model.complements.append(
                (self.shifted(tree, [0.0] + [1.0] * at_lower + [-2.0] * at_upper), index)
            )
        self.model.objective = make()
        self.add_rows(self.random.randint(0, 2), make)


FAMILIES: dict[str, Callable[[Generator], None]] = {
    "shallow": lambda generator: generator.algebraic(1),
    "nested": lambda generator: generator.algebraic(3),
    "carried": Generator.carried_objective,
    "blend": Generator.blend,
    "logic": lambda generator: generator.logic(is_linear=False),
    "linear logic": lambda generator: generator.logic(is_linear=True),
}


def comparisons(sides: Range) -> list[tuple[str, float]]:
    return [
        (relation, side) for relation, side in zip((">=", "<="), sides, strict=True) if math.isfinite(side)
    ]


def nl_text(model: Model) -> str:
    count, rows = len(model.bounds), [tree for tree, _ in model.rows + model.complements]
    logical = [
        (switch, when, tree, *side)
        for switch, when, tree, sides in model.indicators
        for side in comparisons(sides)
    ]
    lines = [
        "g3 1 1 0",
        f"{count} {len(rows)} 1 0 0 {len(logical)}",
        f"{len(rows)} 1",
        "0 0",
        f"{count} {count} {count}",
    ]
    lines += ["0 0 0 1", f"0 0 {model.integers} 0 0", "0 0", "0 0", "0 0 0 0 0"]
    for width, members in model.sets:
        lines += [f"S0 {len(members)} sosno", *(f"{index} {1 if width == 1 else -1}" for index in members)]
        lines += [f"S4 {len(members)} ref", *(f"{index} {weight}" for weight, index in enumerate(members))]
    for index, tree in enumerate(rows):
        lines += [f"C{index}", *tree.nl()]
    for index, (switch, when, tree, relation, side) in enumerate(logical):
        lines += [f"L{index}", "o72", "o24", f"v{switch}", f"n{when}"]
        lines += ["o28" if relation == ">=" else "o23", *tree.nl(), f"n{side}", "n1"]
    lines += ["O0 0", *model.objective.nl(), "r", *(f"0 {lower} {upper}" for _, (lower, upper) in model.rows)]
    lines += [f"5 3 {index + 1}" for _, index in model.complements]
    return "\n".join([*lines, "b", *(f"0 {lower} {upper}" for lower, upper in model.bounds), ""])


def lp_text(model: Model) -> str:
    def terms(tree: Tree) -> str:
        return " ".join(f"{term.operands[0].leaf:+} x{term.operands[1].leaf}" for term in tree.operands)

    indices = range(len(model.bounds))
    lines = ["Minimize", " ".join(f"+ 0 x{j}" for j in indices), terms(model.objective), "Subject To"]
    rows = [("", tree, sides) for tree, sides in model.rows]
    rows += [(f"x{switch} = {when} ->", tree, sides) for switch, when, tree, sides in model.indicators]
    for premise, tree, sides in rows:
        lines += [f" row: {premise} {terms(tree)} {relation} {side}" for relation, side in comparisons(sides)]
    lines += ["Bounds", *(f" {lower} <= x{j} <= {upper}" for j, (lower, upper) in enumerate(model.bounds))]
    lines += ["Generals", *(f" x{j}" for j in indices if model.is_integer(j))]
    lines += ["Semi-Continuous", *(f" x{j}" for j in model.semi), "SOS"]
    for width, members in model.sets:
        lines.append(f" set: S{width}:: " + " ".join(f"x{j}:{weight}" for weight, j in enumerate(members)))
    return "\n".join([*lines, "End", ""])


@dataclass(frozen=True)
class Answer:
    status: str
    bound: float = -INF
    objective: float = INF
    point: Point | None = None


def solve(model: Model, program: str, options: list[str], keep: Path | None = None) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        path = (keep or Path(folder) / "model").with_suffix(".lp" if model.semi else ".nl")
        path.write_text(lp_text(model) if model.semi else nl_text(model))
        done = subprocess.run(
            [program, "solve", str(path), "--json", "-qq", *options], capture_output=True, text=True
        )
    if done.returncode != 0:
        return Answer(f"failed: {done.stderr.strip()}")
    result = json.loads(done.stdout)
    bound = INF if result["status"] == "infeasible" else -INF if result["bound"] is None else result["bound"]
    if result["solution"] is None:
        return Answer(result["status"], bound)
    return Answer(result["status"], bound, result["objective"], list(result["solution"].values()))


def best_found(generator: Generator, starts: list[Point]) -> float:
    """The least objective among exact solutions that random steps from `starts` reach."""
    model, chance = generator.model, generator.random
    is_carried = generator.family == "carried"

    def worth(point: Point) -> float:
        if not is_carried:
            return model.worth(point)
        return replace(model, rows=model.rows[1:], objective=model.rows[0][0].operands[0]).worth(point)

    def stepped(point: Point, index: int) -> float:
        lower, upper = (max(-1e3, min(1e3, bound)) for bound in model.bounds[index])
        step = chance.gauss(0, (upper - lower) * 10 ** -chance.randint(1, 5))
        value = chance.choice(
            [point[index]] * 3 + [point[index] + step] * 3 + [chance.uniform(lower, upper), lower, upper, 0]
        )
        return round(value) if model.is_integer(index) else value

    least = INF
    for best in starts:
        value = worth(best)
        for _ in range(150):
            trial = [stepped(best, index) for index in range(len(best))]
            if (trial_value := worth(trial)) < value:
                best, value = trial, trial_value
        least = min(least, value)
    return least


def fault(generator: Generator, answer: Answer, solve_other: Callable[[Model], Answer]) -> str | None:
    model = generator.model
    if answer.status.startswith("failed"):
        return answer.status
    if answer.point is not None:
        worth = model.worth(answer.point, FEASIBILITY) if len(answer.point) == len(model.bounds) else INF
        # The solver evaluates in twice the precision of this script.
        noise = model.objective.noise(answer.point) if worth < INF else 0
        if not math.isclose(worth, answer.objective, rel_tol=1e-6, abs_tol=1e-6 + noise):
            return f"the solution {answer.point} is worth {worth}, not {answer.objective}"
    if answer.status == "unbounded":
        reach = max(1.0, *map(abs, answer.point or []))
        boxes = (
            [(max(lo, -size), min(hi, size)) for lo, hi in model.bounds]
            for size in (1e1 * reach, 1e3 * reach)
        )
        near, far = (solve_other(replace(model, bounds=box)) for box in boxes)
        is_refuted = "unbounded" in (near.status, far.status) or far.bound >= near.objective - 1e-4 * abs(
            near.objective
        )
        return "called unbounded, but a larger box gains nothing" if is_refuted else None
    allowed_gap = 1.01e-4 * max(0.01, abs(answer.objective), abs(answer.bound))
    if answer.status == "optimal" and not answer.objective - answer.bound <= allowed_gap < INF:
        return f"optimal with the objective {answer.objective} and the bound {answer.bound}"
    best = best_found(generator, [point for point in (generator.planted, answer.point) if point])
    if answer.bound > best + BOUND_SLACK * max(1, abs(best)):
        return f"{answer.status} with the bound {answer.bound}, but a solution is worth {best}"
    return None


def run(arguments: argparse.Namespace, seed: int) -> tuple[str, str, str | None]:
    generator = Generator(seed)
    options = ["--threads", "1", "--node-limit", str(arguments.node_limit), "--time-limit", "5"]
    keep = arguments.keep and arguments.keep / str(seed)
    answer = solve(generator.model, arguments.program, options, keep)
    return (
        generator.family,
        answer.status,
        fault(generator, answer, lambda model: solve(model, arguments.program, options)),
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=600)
    parser.add_argument("--seed", type=int, default=0, help="the first model's")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--node-limit", type=int, default=300)
    parser.add_argument(
        "--program", default=str(Path(__file__).resolve().parents[1] / "target/release/bihull")
    )
    parser.add_argument("--keep", type=Path, help="a folder for the models' files")
    parser.add_argument("--verbose", action="store_true", help="name each model that is left open")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    statuses: dict[str, Counter[str]] = {family: Counter() for family in FAMILIES}
    wrong = 0
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for seed, (family, status, why) in zip(
            seeds, pool.map(partial(run, arguments), seeds, chunksize=20), strict=True
        ):
            statuses[family][status] += 1
            wrong += why is not None
            if why or arguments.verbose and status not in ("optimal", "unbounded"):
                print(f"seed {seed} ({family}): {f'WRONG: {why}' if why else status}", flush=True)
    for family, counts in statuses.items():
        print(f"{family:13}", ", ".join(f"{count} {status}" for status, count in counts.most_common()))
    print(f"{arguments.count} models, {wrong} wrong")
    # A solver that answered nothing would never be wrong.
    solved = sum(counts["optimal"] for counts in statuses.values())
    return int(wrong > 0 or solved < arguments.count / 2)


if __name__ == "__main__":
    sys.exit(main())
