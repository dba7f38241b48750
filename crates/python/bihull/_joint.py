"""The hull of products together with rows. Columns are the variables and then the terms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from . import _core
from ._oracle import Result, _Floats

_Row: TypeAlias = tuple[_Floats, float | None, float | None]


@dataclass(frozen=True, slots=True, kw_only=True)
class JointSeparation:
    """The answer for one point.

    `coefficients · columns >= rhs` holds on the whole set in exact arithmetic. It is 0 >= 0 for a point
    inside, and 0 >= 1 for an empty set. `depth` is the point's distance from a cut, in radii of the tightened
    box, and otherwise 0. If the set is unbounded, `INSIDE` says only that no cut was found.
    """

    result: Result
    coefficients: tuple[float, ...]
    rhs: float
    depth: float


class JointHull:
    """The convex hull of variables within `bounds` and of their products, under `rows`.

    `bounds` has `(lower, upper)` for each variable. A term is the product of the variables that it lists, by
    index. A row is `(coefficients, lower, upper)`, with a coefficient for each column. None or an infinity
    is a missing bound or side. Bad numbers, or a set of none of these shapes, raise ValueError:

    - `polytope`: xy, with any rows;
    - `row`: products of two variables, bipartite, up to 8 variables, with one row;
    - `monomial`: one product of 3 to 5 different variables, with bounds on it;
    - `squares`: x², xy and y², with rows in x, y and xy.

    >>> hull = JointHull([(0, 1), (0, 1)], [(0, 1)], [((1, 1, 0), None, 1)])
    >>> hull.shape, round(hull.support((0, 0, -1)), 9)
    ('polytope', -0.25)
    """

    __slots__ = ("_native",)

    def __init__(
        self,
        bounds: Iterable[Sequence[float | None]],
        terms: Iterable[Sequence[int]],
        rows: Iterable[_Row] = (),
    ) -> None:
        factors = [list(term) for term in terms]
        if any(factor < 0 for term in factors for factor in term):
            raise ValueError("a term lists a negative index")
        self._native = _core.JointHull(
            [_interval(lower, upper) for lower, upper in bounds],
            factors,
            [(coefficients, _interval(lower, upper)) for coefficients, lower, upper in rows],
        )

    @property
    def shape(self) -> str:
        """`polytope`, `row`, `monomial` or `squares`."""
        return self._native.shape()

    def separate(self, point: _Floats) -> JointSeparation:
        """Separates `point`, which has a finite value for each column, from the hull."""
        result, coefficients, rhs, depth = self._native.separate(point)
        return JointSeparation(result=Result(result), coefficients=tuple(coefficients), rhs=rhs, depth=depth)

    def support(self, normal: _Floats) -> float:
        """A lower bound on `normal · columns` over the set, true in exact arithmetic."""
        return self._native.support(normal)


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
