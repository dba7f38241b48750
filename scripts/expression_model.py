"""A model of expression trees and logic, which evaluates itself and writes itself as .nl or LP."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

INF = math.inf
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
