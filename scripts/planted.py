"""Quadratic models in rational arithmetic, with what is known of their answers."""

import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

Number = int | Fraction
Sense = Literal["<=", ">=", "="]
# The variables of a term in ascending order: none, one or two.
Key = tuple[int, ...]


class Inexact(Exception):
    """A number of the model is no double, so its file would hold another model."""


def double(value: Number) -> float:
    near = float(value)
    if near.as_integer_ratio() != (value.numerator, value.denominator):
        raise Inexact
    return near


def rational(value: float) -> Number:
    return int(value) if value == int(value) else Fraction(value)


class Poly:
    """A polynomial of degree two at most."""

    def __init__(self, terms: dict[Key, Number]) -> None:
        self.terms = terms

    def __add__(self, other: "Poly | Number") -> "Poly":
        return total([self, other])

    def __mul__(self, other: "Poly | Number") -> "Poly":
        if not isinstance(other, Poly):
            return Poly({key: a * other for key, a in self.terms.items()})
        terms: dict[Key, Number] = {}
        for first, a in self.terms.items():
            for second, b in other.terms.items():
                key = first + second if first <= second else second + first
                terms[key] = terms.get(key, 0) + a * b
        return Poly(terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Poly":
        return self * -1

    def __sub__(self, other: "Poly | Number") -> "Poly":
        return self + -other

    def __rsub__(self, other: Number) -> "Poly":
        return -self + other

    @property
    def constant(self) -> Number:
        return self.terms.get((), 0)

    def at(self, point: Sequence[Number]) -> Number:
        return sum(math.prod((point[i] for i in key), start=a) for key, a in self.terms.items())

    def magnitude(self, point: Sequence[float]) -> float:
        """The sum of the terms' sizes, to which the rounding of the value is proportional."""
        return sum(abs(math.prod((point[i] for i in key), start=float(a))) for key, a in self.terms.items())

    def along(self, point: Sequence[Number], ray: Sequence[Number]) -> tuple[Number, Number]:
        """The coefficients of t and t² in the value at point + t ray."""
        ahead, behind = (self.at([p + t * d for p, d in zip(point, ray, strict=True)]) for t in (1, -1))
        return Fraction(ahead - behind, 2), Fraction(ahead + behind, 2) - self.at(point)

    def lp_text(self, is_objective: bool = False) -> str:
        """All terms but the constant."""
        weight, closing = (2, "] / 2") if is_objective else (1, "]")
        linear = [f"{double(a):+} x{key[0]}" for key, a in self.terms.items() if len(key) == 1 and a]
        quadratic = [
            f"{weight * double(a):+} x{key[0]} " + ("^2" if key[0] == key[1] else f"* x{key[1]}")
            for key, a in self.terms.items()
            if len(key) == 2 and a
        ]
        return " ".join(linear + (["+ [", *quadratic, closing] if quadratic else [])) or "0 x0"


def total(parts: Iterable[Poly | Number]) -> Poly:
    terms: dict[Key, Number] = {}
    for part in parts:
        for key, a in part.terms.items() if isinstance(part, Poly) else [((), part)]:
            terms[key] = terms.get(key, 0) + a
    return Poly(terms)


def square(form: Poly) -> Poly:
    return form * form


@dataclass(frozen=True)
class Column:
    """A variable as the file has it. `None` is an infinite bound."""

    lower: Number | None
    upper: Number | None
    is_integer: bool


@dataclass
class Case:
    """A model that minimises. Unless it is infeasible, the planted point meets every row exactly."""

    rng: random.Random
    columns: list[Column] = field(default_factory=list)
    planted: list[Number] = field(default_factory=list)
    # Each row compares its polynomial with zero.
    rows: list[tuple[Poly, Sense]] = field(default_factory=list)
    objective: Poly = field(default_factory=lambda: Poly({}))
    # No feasible point is worth less than this.
    floor: Number | None = 0
    is_infeasible: bool = False
    # At a cone's apex, missing its row by m is worth a multiple of the root of m.
    has_apex: bool = False
    # From the planted point, the objective falls without end in this direction.
    ray: list[Number] = field(default_factory=list)
    # A feasible point to give to the solver.
    start: list[Number] | None = None
    # New variables are moved by up to this much, and continuous ones get a unit of 2^k with k in this range.
    largest_shift: int = 0
    unit_exponents: tuple[int, int] = (0, 0)

    def variable(
        self,
        lower: Number | None,
        at: Number,
        upper: Number | None,
        is_integer: bool = False,
        ray: Number = 0,
    ) -> Poly:
        """A quantity in [lower, upper], planted `at`. The file's variable is shift + unit * quantity."""
        shift = self.rng.randint(-self.largest_shift, self.largest_shift)
        exponent = 0 if is_integer else self.rng.randint(*self.unit_exponents)
        sign = -1 if self.rng.random() < 0.15 else 1
        unit, inverse = (rational(math.ldexp(sign, k)) for k in (exponent, -exponent))
        ends = [None if end is None else shift + unit * end for end in (lower, upper)][::sign]
        self.columns.append(Column(ends[0], ends[1], is_integer))
        self.planted.append(shift + unit * at)
        self.ray.append(unit * ray)
        quantity = Poly({(len(self.columns) - 1,): inverse})
        return quantity - shift * inverse if shift else quantity

    def around(self, at: Number, open_share: float = 0.0, is_integer: bool = False) -> Poly:
        """A quantity planted `at`, with random bounds that may touch it."""
        lower, upper = (
            None if self.rng.random() < open_share else at + side * self.rng.choice([0, 1, 2, 5, 20])
            for side in (-1, 1)
        )
        return self.variable(lower, at, upper, is_integer)

    def value(self, form: Poly) -> Number:
        return form.at(self.planted)

    def centred(self, form: Poly) -> Poly:
        return form - self.value(form)

    def tangent(self, form: Poly) -> Poly:
        """The linear function with the same value and slope at the planted point."""
        offsets = [Poly({(i,): 1, (): -p}) for i, p in enumerate(self.planted)]
        pairs = ((key, a) for key, a in form.terms.items() if len(key) == 2)
        return form - total(offsets[i] * offsets[j] * a for (i, j), a in pairs)

    def require(self, form: Poly, sense: Sense, side: Poly | Number = 0) -> None:
        self.rows.append((form - side, sense))

    def require_near_planted(self, form: Poly, sense: Sense, slack: Number = 0) -> None:
        """Adds a row that the planted point meets with this slack, its side rounded outward to a double."""
        body = form - form.constant
        value = self.value(body)
        if sense == "=" and float(value) == value:
            self.require(body, sense, value)
            return
        senses: list[Sense] = ["<=", ">="] if sense == "=" else [sense]
        for one_sense in senses:
            outward = 1 if one_sense == "<=" else -1
            side = float(value + outward * slack)
            if outward * (rational(side) - value) < 0:
                side = math.nextafter(side, outward * math.inf)
            self.require(body, one_sense, rational(side))

    def minimise(self, form: Poly, floor: Number | None = None) -> None:
        """Adds to the objective a part that is at least `floor` at every feasible point."""
        self.objective += form
        self.floor = None if floor is None or self.floor is None else self.floor + floor

    def minimise_at_planted(self, form: Poly) -> None:
        """Adds to the objective a part for which the planted point is optimal."""
        self.minimise(form, self.value(form))

    def drop_constant(self) -> None:
        if self.floor is not None:
            self.floor -= self.objective.constant
        self.objective -= self.objective.constant

    @property
    def is_unbounded(self) -> bool:
        return any(self.ray) and not self.is_infeasible

    @property
    def is_bounded(self) -> bool:
        return self.floor is not None or all(None not in (c.lower, c.upper) for c in self.columns)

    def verify(self) -> None:
        """Proves the claims about the planted point and the ray."""
        if self.is_infeasible:
            return
        for column, at, step in zip(self.columns, self.planted, self.ray, strict=True):
            assert column.lower is None or (column.lower <= at and step >= 0)
            assert column.upper is None or (at <= column.upper and step <= 0)
            assert not column.is_integer or at.denominator == step.denominator == 1
        for form, sense in self.rows:
            coefficients = [self.value(form), *(form.along(self.planted, self.ray) if any(self.ray) else ())]
            assert sense == "<=" or min(coefficients) >= 0
            assert sense == ">=" or max(coefficients) <= 0
        assert self.floor is None or self.floor <= self.value(self.objective)
        if self.is_unbounded:
            slope, curvature = self.objective.along(self.planted, self.ray)
            assert (curvature, slope) < (0, 0) and self.floor is None

    def lp_text(self, maximize: bool) -> str:
        """The model as an LP file. Raises `Inexact` rather than round a number."""

        def bound(end: Number | None, infinite: str) -> str:
            return infinite if end is None else f"{double(end):+}"

        objective = -self.objective if maximize else self.objective
        constant = f" {double(objective.constant):+}" if objective.constant else ""
        lines = ["Maximize" if maximize else "Minimize"]
        lines.append(f" obj: {objective.lp_text(is_objective=True)}{constant}")
        lines.append("Subject To")
        for index, (form, sense) in enumerate(self.rows):
            lines.append(f" r{index}: {form.lp_text()} {sense} {double(-form.constant)}")
        lines.append("Bounds")
        for index, column in enumerate(self.columns):
            lines.append(f" {bound(column.lower, '-inf')} <= x{index} <= {bound(column.upper, '+inf')}")
        lines.append("Generals")
        lines += [f" x{index}" for index, column in enumerate(self.columns) if column.is_integer]
        return "\n".join([*lines, "End", ""])
