"""Arrays of expressions, with NumPy's shapes, broadcasting and `@`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._expr import Expr, Variable, as_expr, common_owner, from_native

Doubles: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int, ...]

# A longer array is shown by its shape alone.
_MOST_SHOWN = 20


class ExprArray:
    """An immutable array of expressions. `Model.add_variables` makes one, and so does `ExprArray([x, 2 * y])`.

    `+`, `-`, `*`, `/`, `**` and `abs` work on each element, with NumPy's broadcasting. `@` takes another such array, or
    a dense or SciPy sparse matrix, on either side. A result without dimensions is an `Expr`, and comparisons make a
    `ConstraintArray`.
    """

    __slots__ = ("_native", "_owner", "_positions", "_variable")
    # Makes a NumPy array on the left leave the operation to this class.
    __array_ufunc__ = None

    _owner: _core.Model | None
    _native: _core.Exprs
    # For each element, its place in the native list. Slices and transposes share that list.
    _positions: NDArray[np.int64]
    # From such a place to its variable, if the list is one of variables.
    _variable: Callable[[int], Variable] | None

    def __init__(self, elements: Any) -> None:
        if isinstance(elements, ExprArray):
            self._owner, self._native = elements._owner, elements._native
            self._positions, self._variable = elements._positions, elements._variable
            return
        array = np.asarray(elements.toarray() if _is_sparse(elements) else _unpacked(elements))
        self._owner, self._positions, self._variable = None, _in_order(array.shape), None
        if array.dtype != object:
            self._native = _core.Exprs.constants(_finite(array).ravel())
            return
        exprs = [as_expr(element) for element in array.flat]
        for expr in exprs:
            self._owner = common_owner(self._owner, expr._owner)
        self._native = _core.Exprs.joined([expr._native() for expr in exprs])

    @property
    def shape(self) -> Shape:
        """The length of each dimension."""
        return self._positions.shape

    @property
    def ndim(self) -> int:
        """The number of dimensions."""
        return self._positions.ndim

    @property
    def size(self) -> int:
        """The number of elements."""
        return self._positions.size

    @property
    def T(self) -> ExprArray:
        """The transpose."""
        return self._view(self._positions.T)

    def reshape(self, *shape: Any) -> ExprArray:
        """The same elements in another shape."""
        return self._view(self._positions.reshape(*shape))

    def sum(self, axis: int | None = None, out: None = None) -> Any:
        """The sum of all elements, or the sums along `axis`. `out` is there for `numpy.sum`, and must be None."""
        if out is not None:
            raise TypeError("an array of expressions cannot be summed into `out`")
        lines = self._positions.reshape(-1) if axis is None else np.moveaxis(self._positions, axis, -1)
        shape = lines.shape[:-1]
        starts = np.arange(math.prod(shape) + 1, dtype=np.int64) * lines.shape[-1]
        return _result(self._owner, self._native.combined(starts, lines.ravel(), np.ones(lines.size)), shape)

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        part = self._view(np.asarray(self._positions[key]))
        if part.ndim > 0:
            return part
        if self._variable:
            return self._variable(int(part._positions))
        return from_native(self._owner, part._elements())

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        """One opaque object, which tells a SciPy matrix on the left to leave `@` to this class."""
        wrapper = np.empty((), dtype=object)
        wrapper[()] = self
        return wrapper

    def __add__(self, other: Any) -> Any:
        return paired("+", self, other)

    def __radd__(self, other: Any) -> Any:
        return paired("+", other, self)

    def __sub__(self, other: Any) -> Any:
        return paired("-", self, other)

    def __rsub__(self, other: Any) -> Any:
        return paired("-", other, self)

    def __mul__(self, other: Any) -> Any:
        return paired("*", self, _not_sparse(other))

    def __rmul__(self, other: Any) -> Any:
        return paired("*", _not_sparse(other), self)

    def __truediv__(self, other: Any) -> Any:
        return paired("/", self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return paired("/", other, self)

    def __neg__(self) -> Any:
        return self * -1.0

    def __pos__(self) -> ExprArray:
        return self

    def __abs__(self) -> Any:
        return _result(self._owner, self._elements().abs(), self.shape)

    def __pow__(self, exponent: float) -> Any:
        return _result(self._owner, self._elements().power(exponent), self.shape)

    def __matmul__(self, other: Any) -> Any:
        matrix = _as_numbers(other)
        if matrix is None:
            return self._times_array(ExprArray(other))
        _check_product(self.shape, matrix.shape)
        product = self.T._after_matrix(matrix.T)
        return product.T if isinstance(product, ExprArray) else product

    def __rmatmul__(self, other: Any) -> Any:
        matrix = _as_numbers(other)
        if matrix is None:
            return ExprArray(other)._times_array(self)
        _check_product(matrix.shape, self.shape)
        return self._after_matrix(matrix)

    def __le__(self, other: Any) -> ConstraintArray:
        expr, side = self._against(other)
        return ConstraintArray(expr, upper=side)

    def __ge__(self, other: Any) -> ConstraintArray:
        expr, side = self._against(other)
        return ConstraintArray(expr, lower=side)

    def __eq__(self, other: Any) -> ConstraintArray:  # type: ignore[override]
        expr, side = self._against(other)
        return ConstraintArray(expr, side, side)

    def __repr__(self) -> str:
        if self.size > _MOST_SHOWN:
            return f"<bihull.ExprArray of shape {self.shape}>"
        texts = (self._owner or _core.Model()).describe(self._elements())
        return np.array2string(np.array(texts).reshape(self.shape), separator=", ", formatter={"all": str})

    def _against(self, other: Any) -> tuple[ExprArray, Any]:
        """Numbers stay a side, where they may be infinite."""
        side = _as_numbers(other)
        if side is None or _is_sparse(side):
            return ExprArray(self - other), 0.0
        return self, side

    def _view(self, positions: NDArray[np.int64]) -> ExprArray:
        view = ExprArray(self)
        view._positions = positions
        return view

    def _elements(self, shape: Shape | None = None) -> _core.Exprs:
        """The native list in this array's order, broadcast to `shape`."""
        sources = np.broadcast_to(self._positions, self.shape if shape is None else shape).ravel()
        return self._native.combined(
            np.arange(sources.size + 1, dtype=np.int64), sources, np.ones(sources.size)
        )

    def _after_matrix(self, matrix: Any) -> Any:
        """`matrix @ self`, by the matrix's nonzeros alone."""
        shape = tuple(matrix.shape[:-1]) + self.shape[1:]
        height, width = math.prod(matrix.shape[:-1]), math.prod(self.shape[1:])
        rows, columns, weights = _nonzeros(matrix.reshape(height, len(self)))
        targets = (rows[:, None] * width + np.arange(width)).ravel()
        sources = self._positions.reshape(len(self), width)[columns].ravel()
        order = np.argsort(targets, kind="stable")
        starts = np.searchsorted(targets[order], np.arange(height * width + 1)).astype(np.int64)
        native = self._native.combined(starts, sources[order], np.repeat(weights, width)[order])
        return _result(self._owner, native, shape)

    def _times_array(self, other: ExprArray) -> Any:
        _check_product(self.shape, other.shape)
        left = self.reshape(self.shape + (1,) * (other.ndim - 1))
        return (left * other).sum(axis=self.ndim - 1)


class ConstraintArray:
    """`lower <= exprs <= upper` for each element. Comparisons make one; call this for constraints with two sides."""

    __slots__ = ("_exprs", "_lower", "_upper")

    def __init__(self, exprs: ExprArray, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> None:
        exprs = ExprArray(exprs)
        shape = np.broadcast_shapes(exprs.shape, np.shape(lower), np.shape(upper))
        self._exprs = exprs._view(np.broadcast_to(exprs._positions, shape))
        self._lower, self._upper = flat_bounds(lower, upper, shape)

    def __bool__(self) -> bool:
        raise TypeError(
            "constraints have no truth value; for two sides write ConstraintArray(exprs, lower, upper)"
        )

    def __repr__(self) -> str:
        return f"<bihull.ConstraintArray of shape {self._exprs.shape}>"


def from_elements(owner: _core.Model | None, native: _core.Exprs, shape: Shape) -> ExprArray:
    array = ExprArray.__new__(ExprArray)
    array._owner, array._native, array._positions, array._variable = owner, native, _in_order(shape), None
    return array


def paired(operator: str, left: Any, right: Any) -> Any:
    """Applies a native operator to each pair of elements, after broadcasting."""
    left, right = ExprArray(left), ExprArray(right)
    shape = np.broadcast_shapes(left.shape, right.shape)
    native = left._elements(shape).paired(operator, right._elements(shape))
    return _result(common_owner(left._owner, right._owner), native, shape)


def flat_bounds(lower: ArrayLike, upper: ArrayLike, shape: Shape) -> tuple[Doubles, Doubles]:
    """Both broadcast to `shape`. They are checked here, so that a model takes all of an array or none."""
    low, high = (
        np.broadcast_to(np.asarray(side, dtype=np.float64), shape).ravel() for side in (lower, upper)
    )
    if not ((low < 1e20) & (high > -1e20)).all():
        raise ValueError("a bound or side is NaN, or infinite on the wrong side")
    return low, high


def _result(owner: _core.Model | None, native: _core.Exprs, shape: Shape) -> Expr | ExprArray:
    return from_elements(owner, native, shape) if shape else from_native(owner, native)


def _in_order(shape: Shape) -> NDArray[np.int64]:
    return np.arange(math.prod(shape), dtype=np.int64).reshape(shape)


def _unpacked(elements: Any) -> Any:
    """Nested lists in place of the arrays of expressions within `elements`."""
    is_nested = isinstance(elements, list | tuple | ExprArray)
    return [_unpacked(element) for element in elements] if is_nested else elements


def _is_sparse(value: object) -> bool:
    """SciPy is not imported for this, since it is optional."""
    return hasattr(value, "tocoo")


def _not_sparse(factor: Any) -> Any:
    if _is_sparse(factor):
        raise TypeError("`*` with a sparse matrix is ambiguous; write `@` for the matrix product")
    return factor


def _as_numbers(value: Any) -> Any:
    """A dense or sparse array of numbers, or None if `value` holds expressions."""
    if _is_sparse(value):
        return value
    array = np.asarray(value)
    return None if array.dtype == object else array


def _finite(numbers: NDArray[Any]) -> Doubles:
    if numbers.dtype.kind not in "biuf":
        raise TypeError(f"expected expressions or real numbers, not {numbers.dtype}")
    if not np.isfinite(numbers).all():
        raise ValueError("a coefficient is NaN or infinite")
    return numbers.astype(np.float64, copy=False)


def _nonzeros(matrix: Any) -> tuple[NDArray[np.int64], NDArray[np.int64], Doubles]:
    if _is_sparse(matrix):
        entries = matrix.tocoo()
        return entries.row.astype(np.int64), entries.col.astype(np.int64), _finite(entries.data)
    rows, columns = np.nonzero(matrix)
    return rows.astype(np.int64), columns.astype(np.int64), _finite(matrix[rows, columns])


def _check_product(left: Shape, right: Shape) -> None:
    if len(left) not in (1, 2) or len(right) not in (1, 2) or left[-1] != right[0]:
        raise ValueError(f"`@` cannot multiply the shapes {left} and {right}")
