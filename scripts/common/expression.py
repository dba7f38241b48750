"""Expressions: quadratic polynomials, which are multiplied out, and trees, which stay as they are written."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

# Arithmetic is exact as long as no float takes part.
Number = float | Fraction
Point = Sequence[Number]
# The variables of a term in ascending order: none, one or two.
Key = tuple[int, ...]


def rational(value: Number) -> Number:
    """The same number as a fraction, or as an int, which is faster."""
    return int(value) if value == int(value) else Fraction(value)


def enclose(value: Number) -> tuple[float, float]:
    """The nearest doubles below and above."""
    near = float(value)
    below = near if near <= value else math.nextafter(near, -math.inf)
    return below, near if near >= value else math.nextafter(near, math.inf)


@dataclass(slots=True)
class Poly:
    """A polynomial of degree two at most."""

    terms: dict[Key, Number]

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

    def of_degree(self, *degrees: int) -> "Poly":
        return Poly({key: a for key, a in self.terms.items() if len(key) in degrees})

    def terms_at(self, point: Point) -> list[Number]:
        return [math.prod((point[i] for i in key), start=a) for key, a in self.terms.items()]

    def at(self, point: Point) -> Number:
        return sum(self.terms_at(point))

    def exactly_at(self, point: Point) -> Number:
        exact = Poly({key: rational(a) for key, a in self.terms.items()})
        return exact.at([rational(value) for value in point])


def total(parts: Iterable[Poly | Number]) -> Poly:
    terms: dict[Key, Number] = {}
    for part in parts:
        for key, a in part.terms.items() if isinstance(part, Poly) else [((), part)]:
            terms[key] = terms.get(key, 0) + a
    return Poly(terms)


def square(form: Poly) -> Poly:
    return form * form


def variable_power(base: float, exponent: float) -> float:
    if base <= 0:
        raise ValueError("a variable exponent needs a positive base")
    return math.pow(base, exponent)


OPERATIONS: dict[str, Callable[[list[float]], float]] = {
    "sum": math.fsum,
    "*": math.prod,
    "/": lambda values: values[0] / values[1],
    "^": lambda values: math.pow(*values),
    "abs": lambda values: abs(values[0]),
    "min": min,
    "max": max,
    "pow": lambda values: variable_power(*values),
    "exp": lambda values: math.exp(values[0]),
    "log": lambda values: math.log(values[0]),
    "log10": lambda values: math.log10(values[0]),
    "sin": lambda values: math.sin(values[0]),
    "cos": lambda values: math.cos(values[0]),
    "tan": lambda values: math.tan(values[0]),
    "sinh": lambda values: math.sinh(values[0]),
    "cosh": lambda values: math.cosh(values[0]),
    "tanh": lambda values: math.tanh(values[0]),
}


@dataclass(frozen=True, slots=True)
class Tree:
    """One of the `OPERATIONS` with its operands, or else the number ("n") or the variable ("v") `leaf`."""

    operator: str
    operands: tuple["Tree", ...] = ()
    leaf: float = 0

    def at(self, point: Point) -> float:
        """The value in doubles. Raises ArithmeticError or ValueError where it is undefined or overflows."""
        if not self.operands:
            return float(point[int(self.leaf)]) if self.operator == "v" else self.leaf
        operands = self.summands() if self.operator == "sum" else self.operands
        value = OPERATIONS[self.operator]([operand.at(point) for operand in operands])
        if not math.isfinite(value):
            raise OverflowError(f"`{self.operator}` overflows")
        return value

    def summands(self) -> list["Tree"]:
        """Those of nested sums too, so that a term which cancels absorbs no other: (1e22 + 1) - 1e22 is 1."""
        if self.operator != "sum":
            return [self]
        return [summand for operand in self.operands for summand in operand.summands()]

    def terms_at(self, point: Point) -> list[Number]:
        return [term.at(point) for term in (self.operands if self.operator == "sum" else [self])]


Expression = Poly | Tree


def variable(index: int) -> Tree:
    return Tree("v", leaf=index)


def apply(operator: str, *operands: Expression | Number) -> Tree:
    return Tree(operator, tuple(map(as_tree, operands)))


def as_tree(value: Expression | Number) -> Tree:
    if isinstance(value, Tree):
        return value
    if not isinstance(value, Poly):
        return Tree("n", leaf=float(value))
    terms = []
    for key, a in value.terms.items():
        term, *factors = [as_tree(a)] * (a != 1 or not key) + [variable(index) for index in key]
        for factor in factors:
            term = apply("*", term, factor)
        terms.append(term)
    return apply("sum", *terms) if terms else as_tree(0)


def as_poly(value: Expression) -> Poly:
    """Multiplies out a tree of sums and products."""
    if isinstance(value, Poly):
        return value
    if not value.operands:
        return Poly({(int(value.leaf),): 1} if value.operator == "v" else {(): value.leaf})
    operands = [as_poly(operand) for operand in value.operands]
    if value.operator not in ("sum", "*"):
        raise ValueError(f"`{value.operator}` is no polynomial")
    return total(operands) if value.operator == "sum" else operands[0] * operands[1]
