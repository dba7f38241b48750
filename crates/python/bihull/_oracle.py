"""The hull of one bounded product. Bounds are `(lx, ux, ly, uy, lz, uz)`, and points `(x, y, z)`."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

_Floats: TypeAlias = Sequence[float] | NDArray[np.float64]
_Heights: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64]]


class Result(IntEnum):
    """Where a point lies: in the hull, beyond a cut, or in bounds that no point meets."""

    INSIDE = 0
    CUT = 1
    EMPTY = 2


class Piece(IntEnum):
    """The part of the hull's boundary that a cut supports. Later releases may add members."""

    NONE = 0
    FACTOR_BOUND = 1
    PRODUCT_BOUND = 2
    MCCORMICK = 3
    CENTRE_CONE = 4
    CAP_CONE = 5
    FLOOR_CONE = 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Separation:
    """The answer for one point.

    `coefficients · (x, y, z) >= rhs` holds on the whole set in exact arithmetic. It is 0 >= 0 for a point
    inside, and 0 >= 1 for an empty set. `depth` is the point's distance from a cut once the tightened box is
    scaled to a unit cube, and otherwise 0.
    """

    result: Result
    coefficients: tuple[float, float, float]
    rhs: float
    depth: float
    piece: Piece


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Separations:
    """The fields of `Separation` as arrays, with a row for each point."""

    result: NDArray[np.int8]
    coefficients: NDArray[np.float64]
    rhs: NDArray[np.float64]
    depth: NDArray[np.float64]
    piece: NDArray[np.int8]


@dataclass(frozen=True, slots=True, kw_only=True)
class Split:
    """A branching point, for the children z <= `at` and z >= `at`, and the summed volume of their hulls."""

    at: float
    volume_after: float


class Hull:
    """The convex hull of z = xy within `bounds`, which may be infinite. NaN or crossed ones raise ValueError.

    >>> Hull((0, 1, 0, 1, 0, 0.25)).envelope(0.25, 0.25)
    (0.0, 0.125)
    """

    __slots__ = ("_native",)

    def __init__(self, bounds: _Floats) -> None:
        self._native = _core.Hull(bounds)

    def bounds(self) -> tuple[float, ...] | None:
        """The tightest bounds with the same points, rounded outward, or None if there is no point."""
        tight = self._native.bounds()
        return None if tight is None else tuple(bound for interval in tight for bound in interval)

    def separate(self, point: _Floats) -> Separation:
        """Separates `point` from the hull. A point that is not finite raises ValueError."""
        result, a, b, c, rhs, depth, piece = self._native.separate(point)
        return Separation(
            result=Result(int(result)), coefficients=(a, b, c), rhs=rhs, depth=depth, piece=Piece(int(piece))
        )

    def support(self, normal: _Floats) -> float:
        """A lower bound on `normal · (x, y, z)` over the set, true in exact arithmetic."""
        return self._native.support(normal)

    @overload
    def envelope(self, x: float, y: float) -> tuple[float, float] | None: ...
    @overload
    def envelope(self, x: _Floats, y: _Floats | float) -> _Heights: ...
    @overload
    def envelope(self, x: float, y: _Floats) -> _Heights: ...
    def envelope(self, x: Any, y: Any) -> tuple[float, float] | _Heights | None:
        """The least and the greatest z of the hull over (x, y), or None if it has no point there.

        Arrays are broadcast against each other, and give two arrays, with NaN where there is no point.
        """
        if (isinstance(x, float) and isinstance(y, float)) or np.ndim(x) == np.ndim(y) == 0:
            return self._native.envelope(x, y)
        points = np.stack(np.broadcast_arrays(x, y), axis=-1, dtype=np.float64)
        heights = np.frombuffer(self._native.envelopes(points.ravel())).reshape(points.shape)
        return heights[..., 0], heights[..., 1]

    def facets(self) -> NDArray[np.float64]:
        """The linear inequalities, as an n × 4 array with `facets @ (x, y, z, 1) >= 0`."""
        return np.array(self._native.facets(), dtype=np.float64).reshape(-1, 4)

    def cones(self) -> NDArray[np.float64]:
        """The cones that hold on the whole set, as an n × 3 × 4 array with n at most 3.

        For each, `r = cone @ (x, y, z, 1)` has `r[0] >= hypot(r[1], r[2])`. `cone_pieces` names them.
        """
        return np.array(self._native.cones(), dtype=np.float64).reshape(-1, 3, 4)

    def cone_pieces(self) -> tuple[Piece, ...]:
        """Which cone each of `cones` is, in the same order."""
        return tuple(map(Piece, self._native.cone_pieces()))

    def centre_cone(self) -> NDArray[np.float64] | None:
        """The centre cone as a 3 × 4 array, even where a bound on z is idle and `cones` does without it.

        There is none if the set is empty, if a factor spans zero, or if |z| has neither a floor nor a cap.
        """
        rows = self._native.centre_cone()
        return None if rows is None else np.array(rows)

    def volume(self) -> float:
        """The volume: zero if the set is empty or flat, and possibly infinite."""
        return self._native.volume()

    def mccormick_volume(self) -> float:
        """The volume of McCormick's relaxation on the bounds as they were given, between the bounds on z."""
        return self._native.mccormick_volume()

    def best_split(self) -> Split | None:
        """The split of z that leaves the least volume, or None if the volume is zero or infinite."""
        split = self._native.best_split()
        return None if split is None else Split(at=split[0], volume_after=split[1])


def separate(bounds: _Floats, point: _Floats) -> Separation:
    """Separates `point` from the hull of z = xy within `bounds`.

    >>> separate((0, 1, 0, 1, 0, 0.25), (0.25, 0.25, 0.25)).coefficients
    (0.25, 0.25, -1.0)
    """
    return Hull(bounds).separate(point)


def separate_batch(bounds: ArrayLike, points: ArrayLike) -> Separations:
    """Separates each of n × 3 `points` from its row of n × 6 `bounds`, or from one box of six bounds.

    Releases the GIL. A bad bound or point raises ValueError, which names its row.
    """
    boxes, queries = (np.require(array, np.float64, ["C", "A"]) for array in (bounds, points))
    if queries.ndim != 2 or queries.shape[1] != 3 or boxes.shape not in ((6,), (len(queries), 6)):
        raise ValueError(
            f"expected bounds of shape (n, 6) or (6,) and points of shape (n, 3), "
            f"not {boxes.shape} and {queries.shape}"
        )
    boxes = np.broadcast_to(boxes, (len(queries), 6))
    answers = np.frombuffer(_core.separate_batch(boxes, queries), dtype=np.float64).reshape(-1, 7)
    return Separations(
        result=answers[:, 0].astype(np.int8),
        coefficients=answers[:, 1:4],
        rhs=answers[:, 4],
        depth=answers[:, 5],
        piece=answers[:, 6].astype(np.int8),
    )
