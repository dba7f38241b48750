"""Variables, expressions in them, and comparisons of those."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

import numpy as np

from . import _core
from ._owner import check_belongs, common_owner

if TYPE_CHECKING:
    from ._core import _Sum

Kind: TypeAlias = Literal["continuous", "integer", "binary", "semi-continuous", "semi-integer"]

# The native code keeps a product of sums with more pairs than this whole.
_MOST_EXPANDED_PAIRS = 64
# The most characters of an expression that a notebook or a prompt shows.
_LONGEST_REPR = 400

# The functions of one variable. NumPy and the native code know them by the same names.
FUNCTIONS = ("exp", "log", "log10", "sin", "cos", "tan", "tanh")
# The methods that stand in for a ufunc with an expression on its left, and on its right.
_UFUNC_METHODS = {
    np.add: ("__add__", "__radd__"),
    np.subtract: ("__sub__", "__rsub__"),
    np.multiply: ("__mul__", "__rmul__"),
    np.divide: ("__truediv__", "__rtruediv__"),
    np.power: ("__pow__", "__rpow__"),
    np.less_equal: ("__le__", "__ge__"),
    np.greater_equal: ("__ge__", "__le__"),
    np.equal: ("__eq__", "__eq__"),
}


class Expr:
    """An immutable expression, made from variables with `+`, `-`, `*`, `/`, `**` and `abs`.

    `<=`, `>=` and `==` make a `Constraint` of it.
    """

    __slots__ = ("_owner", "_parts", "_terms")
    # Makes pandas' Series and DataFrame, whose priorities are 3000 and 4000, leave an operation to this class.
    __pandas_priority__ = 5000

    def __init__(self, constant: float = 0.0) -> None:
        self._owner: _core.Model | None = None
        # The key is the sorted indices of a term's variables.
        self._terms: dict[tuple[int, ...], float] = {(): float(constant)} if constant else {}
        # What is not quadratic, is a product of long sums or came from an array stays native. Each part has a
        # coefficient.
        self._parts: dict[_core.Exprs, float] = {}

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **kwargs: Any) -> Any:
        """NumPy's functions come here, and so do operators with a NumPy scalar or array on the left."""
        if method != "__call__" or kwargs:
            return NotImplemented
        if ufunc in _UFUNC_METHODS:
            side = 0 if args[0] is self else 1
            other = args[1 - side]
            # NumPy turns a scalar into an array before it compares.
            is_scalar = isinstance(other, np.ndarray) and other.ndim == 0
            return getattr(self, _UFUNC_METHODS[ufunc][side])(other[()] if is_scalar else other)
        if ufunc.__name__ in FUNCTIONS:
            return from_native(self._owner, self._native().function(ufunc.__name__))
        return self**0.5 if ufunc is np.sqrt else NotImplemented

    def __add__(self, other: Expr | float) -> Expr:
        if not isinstance(other, Expr | Real):
            return cast(Expr, self._with_array(operator.add, other))
        return quicksum((self, other))

    __radd__ = __add__

    def __sub__(self, other: Expr | float) -> Expr:
        if not isinstance(other, Expr | Real):
            return cast(Expr, self._with_array(operator.sub, other))
        return self + -as_expr(other)

    def __rsub__(self, other: float) -> Expr:
        return -self + other

    def __neg__(self) -> Expr:
        return self * -1.0

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return from_native(self._owner, self._native().abs())

    def __mul__(self, other: Expr | float) -> Expr:
        if not isinstance(other, Expr | Real):
            return cast(Expr, self._with_array(operator.mul, other))
        factor, product = as_expr(other), Compound()
        degrees = self._degree(), factor._degree()
        if sum(degrees) > 2 and min(degrees) > 0 or degrees == (1, 1) and _is_long_product(self, factor):
            return self._paired("*", factor)
        product._owner = common_owner(self, factor)
        for first, a in self._terms.items():
            for second, b in factor._terms.items():
                product._add_term(tuple(sorted(first + second)), a * b)
        for scaled, number in (self, factor), (factor, self):
            for part, a in scaled._parts.items():
                product._add_part(part, a * number._terms.get((), 0.0))
        return product

    __rmul__ = __mul__

    def __truediv__(self, divisor: Expr | float) -> Expr:
        if isinstance(divisor, Expr):
            return self._paired("/", divisor)
        if not isinstance(divisor, Real):
            return cast(Expr, self._with_array(operator.truediv, divisor))
        return self.__mul__(1 / float(divisor))

    def __rtruediv__(self, numerator: float) -> Expr:
        if not isinstance(numerator, Real):
            return cast(Expr, self._with_array(lambda own, array: array / own, numerator))
        return as_expr(numerator) / self

    def __pow__(self, exponent: Expr | float) -> Expr:
        if isinstance(exponent, Expr):
            return from_native(common_owner(self, exponent), self._native().powers(exponent._native()))
        if not isinstance(exponent, Real):
            return cast(Expr, self._with_array(operator.pow, exponent))
        # The square of a sum is multiplied out only once its whole constraint has turned out to be quadratic.
        is_one_term = len(self._terms) <= 1 and self._degree() <= 1
        if exponent == 1 or exponent == 2 and is_one_term:
            return self * self if exponent == 2 else self
        if exponent == 0 and not self._parts:
            return Compound(1.0)
        return from_native(self._owner, self._native().power(float(exponent)))

    def __rpow__(self, base: float) -> Expr:
        if not isinstance(base, Real):
            return cast(Expr, self._with_array(lambda own, array: own.__rpow__(array), base))
        return as_expr(base) ** self

    def __le__(self, other: Expr | float) -> Constraint:
        return self._compare(other, has_lower=False, has_upper=True)

    def __ge__(self, other: Expr | float) -> Constraint:
        return self._compare(other, has_lower=True, has_upper=False)

    def __eq__(self, other: Expr | float) -> Constraint:  # type: ignore[override]
        return self._compare(other, has_lower=True, has_upper=True)

    def __repr__(self) -> str:
        """The beginning and the end of `str`, which has every term."""
        return shortened(str(self))

    def __str__(self) -> str:
        if self._parts:
            return (self._owner or _core.Model()).describe(self._native())[0]

        def text(indices: tuple[int, ...], coefficient: float) -> str:
            names = [self._owner.variable(index)[0] for index in indices] if self._owner else []
            number = [] if names and abs(coefficient) == 1 else [f"{abs(coefficient):.15g}"]
            return ("- " if coefficient < 0 else "+ ") + "*".join(number + names)

        return " ".join(text(*term) for term in self._terms.items()).removeprefix("+ ") or "0"

    def _compare(self, other: Expr | float, has_lower: bool, has_upper: bool) -> Constraint:
        if not isinstance(other, Expr | Real):
            relation = operator.eq if has_lower and has_upper else operator.ge if has_lower else operator.le
            return cast(Constraint, self._with_array(relation, other))
        expr, side = (self - other, 0.0) if isinstance(other, Expr) else (self, float(other))
        return Constraint(expr, side if has_lower else -math.inf, side if has_upper else math.inf)

    def _with_array(self, operation: Callable[[Any, Any], object], other: object) -> object:
        """`operation` on this and each element of a NumPy or pandas array. The result is an array too."""
        is_pandas = type(other).__module__.partition(".")[0] == "pandas"
        if not isinstance(other, np.ndarray) and not is_pandas:
            return NotImplemented
        # Arrays are built on this module, so they cannot be imported with it.
        from ._array import ExprArray

        return operation(ExprArray(self), other)

    def _degree(self) -> int:
        """3 stands for anything with a native part."""
        return 3 if self._parts else max(map(len, self._terms), default=0)

    def _native(self) -> _core.Exprs:
        owner = self._owner or _core.Model()
        return owner.expression(self._sum_in(owner))

    def _paired(self, symbol: str, other: Expr) -> Expr:
        owner = common_owner(self, other)
        return from_native(owner, self._native().paired(symbol, other._native()))

    def _add_term(self, indices: tuple[int, ...], coefficient: float) -> None:
        if total := self._terms.get(indices, 0.0) + coefficient:
            self._terms[indices] = total
        else:
            self._terms.pop(indices, None)

    def _add_part(self, part: _core.Exprs, coefficient: float) -> None:
        # A part stays when its coefficient is zero, since even 0 / x excludes x = 0.
        self._parts[part] = self._parts.get(part, 0.0) + coefficient

    def _last_variable(self) -> int | None:
        in_terms = (indices[-1] for indices in self._terms if indices)
        in_parts = (part.last_variable() for part in self._parts)
        return max([*in_terms, *(index for index in in_parts if index is not None)], default=None)

    def _sum_in(self, model: _core.Model) -> _Sum:
        check_belongs(self, model)
        terms = self._terms.items()
        linear = [(indices[0], a) for indices, a in terms if len(indices) == 1]
        quadratic = [(indices[0], indices[1], a) for indices, a in terms if len(indices) == 2]
        return (self._terms.get((), 0.0), linear, quadratic), list(self._parts.items())


class Compound(Expr):
    """What operators return. Python would turn `x + y <= z` round, and so its dual, if z's class derived from this."""

    __slots__ = ()


class Variable(Expr):
    """A variable, as `Model.add_variable` returns it. It can be a dictionary's key."""

    __slots__ = ("_index",)
    _owner: _core.Model

    def __init__(self, owner: _core.Model, index: int) -> None:
        self._owner, self._index, self._terms, self._parts = owner, index, {(index,): 1.0}, {}

    def __hash__(self) -> int:
        return hash((id(self._owner), self._index))

    @property
    def name(self) -> str:
        """The name, which no other variable of the model has."""
        return self._owner.variable(self._index)[0]

    @property
    def kind(self) -> Kind:
        """Continuous, integer, binary, semi-continuous or semi-integer."""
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
        raise TypeError(
            "a constraint has no truth value; for two sides write Constraint(expr, lower, upper), "
            "and make a NumPy or pandas array of expressions a bihull.ExprArray before comparing it"
        )

    def __repr__(self) -> str:
        return f"{self._lower:.15g} <= {self._expr!r} <= {self._upper:.15g}"


def quicksum(terms: Iterable[Expr | float]) -> Expr:
    """The sum of `terms` in linear time. The built-in `sum` copies each partial sum."""
    total = Compound()
    for term in map(as_expr, terms):
        total._owner = common_owner(total, term)
        if not total._terms and not total._parts:
            total._terms, total._parts = term._terms.copy(), term._parts.copy()
            continue
        for part, coefficient in term._parts.items():
            total._add_part(part, coefficient)
        for indices, coefficient in term._terms.items():
            total._add_term(indices, coefficient)
    return total


def _is_long_product(first: Expr, second: Expr) -> bool:
    """Whether the product of two linear expressions is longer when multiplied out, and not short."""
    n, m = (len(factor._terms) - (() in factor._terms) for factor in (first, second))
    return min(n, m) > 1 and n * m > _MOST_EXPANDED_PAIRS


def shortened(text: str) -> str:
    if len(text) <= _LONGEST_REPR:
        return text
    head, tail = text[: _LONGEST_REPR // 2], text[-_LONGEST_REPR // 4 :]
    return f"{head.rsplit(' ', 1)[0]} ... {tail.split(' ', 1)[-1]}"


def as_expr(value: Expr | float) -> Expr:
    if isinstance(value, Expr):
        return value
    if isinstance(value, Real):
        return Compound(float(value))
    raise TypeError(f"expected an expression or a number, not {type(value).__name__}")


def from_native(owner: _core.Model | None, native: _core.Exprs) -> Expr:
    expr = Compound()
    expr._owner, expr._parts = owner, {native: 1.0}
    return expr
