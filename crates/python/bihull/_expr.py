"""Variables, polynomials of degree at most two in them, and comparisons of those."""

from __future__ import annotations

import math
from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Literal, TypeAlias

from . import _core

if TYPE_CHECKING:
    from ._core import _Terms

Kind: TypeAlias = Literal["continuous", "integer", "binary"]


class Expr:
    """An immutable polynomial of degree at most two, made from variables with `+`, `-`, `*`, `/` and `**`.

    `<=`, `>=` and `==` make a `Constraint` of it.
    """

    __slots__ = ("_owner", "_terms")
    # Makes a NumPy scalar on the left leave the operation to this class.
    __array_ufunc__ = None

    def __init__(self, constant: float = 0.0) -> None:
        self._owner: _core.Model | None = None
        # The key is the sorted indices of a term's variables.
        self._terms: dict[tuple[int, ...], float] = {(): float(constant)} if constant else {}

    def __add__(self, other: Expr | float) -> Expr:
        return quicksum((self, other)) if isinstance(other, Expr | Real) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: Expr | float) -> Expr:
        return self + -as_expr(other) if isinstance(other, Expr | Real) else NotImplemented

    def __rsub__(self, other: float) -> Expr:
        return -self + other

    def __neg__(self) -> Expr:
        return self * -1.0

    def __pos__(self) -> Expr:
        return self

    def __mul__(self, other: Expr | float) -> Expr:
        if not isinstance(other, Expr | Real):
            return NotImplemented
        factor, product = as_expr(other), Expr()
        product._owner = _common_owner(self._owner, factor._owner)
        for first, a in self._terms.items():
            for second, b in factor._terms.items():
                if len(first) + len(second) > 2:
                    raise ValueError("the product has degree above two")
                product._add_term(tuple(sorted(first + second)), a * b)
        return product

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Expr:
        if not isinstance(divisor, Real):
            return NotImplemented
        return self.__mul__(1 / float(divisor))

    def __pow__(self, exponent: int) -> Expr:
        if exponent not in (0, 1, 2):
            raise ValueError("the exponent must be 0, 1 or 2")
        return self * self if exponent == 2 else self if exponent == 1 else Expr(1.0)

    def __le__(self, other: Expr | float) -> Constraint:
        return self._compare(other, has_lower=False, has_upper=True)

    def __ge__(self, other: Expr | float) -> Constraint:
        return self._compare(other, has_lower=True, has_upper=False)

    def __eq__(self, other: Expr | float) -> Constraint:  # type: ignore[override]
        return self._compare(other, has_lower=True, has_upper=True)

    def __repr__(self) -> str:
        def text(indices: tuple[int, ...], coefficient: float) -> str:
            names = [self._owner.variable(index)[0] for index in indices] if self._owner else []
            number = [] if names and abs(coefficient) == 1 else [f"{abs(coefficient):.15g}"]
            return ("- " if coefficient < 0 else "+ ") + "*".join(number + names)

        return " ".join(text(*term) for term in self._terms.items()).removeprefix("+ ") or "0"

    def _compare(self, other: Expr | float, has_lower: bool, has_upper: bool) -> Constraint:
        if not isinstance(other, Expr | Real):
            return NotImplemented  # type: ignore[no-any-return]
        expr, side = (self - other, 0.0) if isinstance(other, Expr) else (self, float(other))
        return Constraint(expr, side if has_lower else -math.inf, side if has_upper else math.inf)

    def _add_term(self, indices: tuple[int, ...], coefficient: float) -> None:
        if total := self._terms.get(indices, 0.0) + coefficient:
            self._terms[indices] = total
        else:
            self._terms.pop(indices, None)

    def _terms_in(self, model: _core.Model) -> _Terms:
        _common_owner(self._owner, model)
        terms = self._terms.items()
        linear = [(indices[0], a) for indices, a in terms if len(indices) == 1]
        quadratic = [(indices[0], indices[1], a) for indices, a in terms if len(indices) == 2]
        return self._terms.get((), 0.0), linear, quadratic


class Variable(Expr):
    """A variable, as `Model.add_variable` returns it. It can be a dictionary's key."""

    __slots__ = ("_index",)
    _owner: _core.Model

    def __init__(self, owner: _core.Model, index: int) -> None:
        self._owner, self._index, self._terms = owner, index, {(index,): 1.0}

    def __hash__(self) -> int:
        return hash((id(self._owner), self._index))

    @property
    def name(self) -> str:
        """The name, which no other variable of the model has."""
        return self._owner.variable(self._index)[0]

    @property
    def kind(self) -> Kind:
        """Continuous, integer or binary."""
        return self._owner.variable(self._index)[1]

    @property
    def lower(self) -> float:
        """The lower bound, which can be set."""
        return self._owner.variable(self._index)[2]

    @lower.setter
    def lower(self, bound: float) -> None:
        self._owner.set_bounds(self._index, bound, self.upper)

    @property
    def upper(self) -> float:
        """The upper bound, which can be set."""
        return self._owner.variable(self._index)[3]

    @upper.setter
    def upper(self, bound: float) -> None:
        self._owner.set_bounds(self._index, self.lower, bound)


class Constraint:
    """`lower <= expr <= upper`. Comparisons make one; call this for a constraint with two sides."""

    __slots__ = ("_expr", "_lower", "_upper")

    def __init__(self, expr: Expr, lower: float = -math.inf, upper: float = math.inf) -> None:
        self._expr, self._lower, self._upper = as_expr(expr), lower, upper

    def __bool__(self) -> bool:
        # Python would silently drop half of `1 <= x <= 2`.
        raise TypeError("a constraint has no truth value; for two sides write Constraint(expr, lower, upper)")

    def __repr__(self) -> str:
        return f"{self._lower:.15g} <= {self._expr} <= {self._upper:.15g}"


def quicksum(terms: Iterable[Expr | float]) -> Expr:
    """The sum of `terms` in linear time. The built-in `sum` copies each partial sum."""
    total = Expr()
    for term in map(as_expr, terms):
        total._owner = _common_owner(total._owner, term._owner)
        for indices, coefficient in term._terms.items():
            total._add_term(indices, coefficient)
    return total


def as_expr(value: Expr | float) -> Expr:
    if isinstance(value, Expr):
        return value
    if isinstance(value, Real):
        return Expr(float(value))
    raise TypeError(f"expected an expression or a number, not {type(value).__name__}")


def _common_owner(first: _core.Model | None, second: _core.Model | None) -> _core.Model | None:
    if first and second and first is not second:
        raise ValueError("the variables belong to different models")
    return first or second
