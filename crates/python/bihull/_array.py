"""Arrays of expressions, with NumPy's shapes, broadcasting and `@`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._expr import FUNCTIONS, Expr, Variable, as_expr, from_native, shortened
from ._owner import common_owner, owner_of_all

Doubles: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int, ...]

# A longer array is shown by its shape alone.
_MOST_SHOWN = 20

# What stands in for each NumPy function or ufunc method that takes these arrays. The `_numpy_*` modules fill it.
NUMPY_FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {}


class Variables(NamedTuple):
    """What a native list holds, if that is only variables."""

    indices: NDArray[np.int64]
    by_index: Callable[[int], Variable]


class _Listed:
    """Looks variables up by their place in a list."""

    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self._variables = variables

    def __call__(self, place: int) -> Variable:
        return self._variables[place]


class ExprArray:
    """An immutable array of expressions. `Model.add_variables` makes one, and so does `ExprArray([x, 2 * y])`.

    `+`, `-`, `*`, `/`, `**` and `abs` work on each element, with NumPy's broadcasting. `@` takes another such array, or
    a dense or SciPy sparse matrix, on either side. A result without dimensions is an `Expr`, and comparisons make a
    `ConstraintArray`. NumPy's usual linear, shape and elementary functions take it, and its others raise TypeError.
    """

    __slots__ = ("_native", "_owner", "_positions", "_variables")
    __pandas_priority__ = Expr.__pandas_priority__

    _owner: _core.Model | None
    _native: _core.Exprs
    # For each element, its place in the native list. Slices and transposes share that list.
    _positions: NDArray[np.int64]
    _variables: Variables | None

    def __init__(self, elements: Any) -> None:
        if isinstance(elements, ExprArray):
            self._owner, self._native = elements._owner, elements._native
            self._positions, self._variables = elements._positions, elements._variables
            return
        array = np.asarray(elements.toarray() if _is_sparse(elements) else elements)
        self._owner, self._positions, self._variables = None, in_order(array.shape), None
        if array.dtype != object:
            self._native = _core.Exprs.constants(_finite(array).ravel())
            return
        exprs = [as_expr(element) for element in array.flat]
        self._owner = owner_of_all(exprs)
        self._native = _core.Exprs.joined([expr._native() for expr in exprs])
        variables = tuple(expr for expr in exprs if isinstance(expr, Variable))
        if len(variables) == len(exprs):
            self._variables = Variables(np.arange(len(exprs), dtype=np.int64), _Listed(variables))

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

    @property
    def lower(self) -> Doubles:
        """The lower bounds of an array of variables. Assign a number or an array to set them."""
        return read_only([variable.lower for variable in variables_of(self)], self.shape)

    @lower.setter
    def lower(self, bounds: ArrayLike) -> None:
        self._set_bounds(bounds, self.upper)

    @property
    def upper(self) -> Doubles:
        """The upper bounds of an array of variables. Assign a number or an array to set them."""
        return read_only([variable.upper for variable in variables_of(self)], self.shape)

    @upper.setter
    def upper(self, bounds: ArrayLike) -> None:
        self._set_bounds(self.lower, bounds)

    def reshape(self, *shape: Any) -> ExprArray:
        """The same elements in another shape."""
        return self._view(self._positions.reshape(*shape))

    def sum(self, axis: int | Shape | None = None, out: None = None, *, keepdims: bool = False) -> Any:
        """The sum of all elements, or the sums along one axis or several. `out` must be None."""
        if out is not None:
            raise TypeError("an array of expressions cannot be summed into `out`")
        axes = np.arange(self.ndim) if axis is None else np.atleast_1d(axis)
        lines = np.moveaxis(self._positions, axes.tolist(), range(-len(axes), 0))
        shape, length = lines.shape[: self.ndim - len(axes)], math.prod(self.shape[each] for each in axes)
        starts = np.arange(math.prod(shape) + 1, dtype=np.int64) * length
        if keepdims:
            shape = np.expand_dims(np.empty(shape), tuple(axes.tolist())).shape
        return result(self._owner, self._native.combined(starts, lines.ravel(), np.ones(lines.size)), shape)

    # An array of variables can be a key of a start.
    __hash__ = object.__hash__

    if not TYPE_CHECKING:

        @property
        def __class__(self) -> type:
            """`isinstance` asks this last. A few NumPy functions would mistake what is no `ndarray` for one number."""
            return np.ndarray if _tests_for_ndarray(sys._getframe().f_back) else type(self)

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        part = self._view(np.asarray(self._positions[key]))
        if part.ndim > 0:
            return part
        if self._variables:
            return self._variables.by_index(int(self._variables.indices[part._positions]))
        return from_native(self._owner, part._elements())

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        """An array of objects, for the parts of NumPy and pandas that convert their arguments without asking."""
        if dtype is not None and dtype != np.dtype(object):
            raise TypeError(f"expressions cannot be converted to {dtype}; `Outcome.value` gives their values")
        if _needs_one_object(sys._getframe().f_back):
            wrapper = np.empty((), dtype=object)
            wrapper[()] = self
            return wrapper
        return np.fromiter(self.reshape(-1), dtype=object, count=self.size).reshape(self.shape)

    def __array_function__(self, function: Any, types: object, args: Any, kwargs: dict[str, Any]) -> Any:
        return _call_numpy(function, f"{function.__module__}.{function.__name__}", args, kwargs)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **kwargs: Any) -> Any:
        if method == "__call__":
            return _call_numpy(ufunc, f"numpy.{ufunc.__name__}", args, kwargs)
        return _call_numpy(getattr(ufunc, method), f"numpy.{ufunc.__name__}.{method}", args, kwargs)

    def __add__(self, other: Any) -> Any:
        return paired("+", self, other)

    def __radd__(self, other: Any) -> Any:
        return paired("+", other, self)

    def __sub__(self, other: Any) -> Any:
        return paired("-", self, other)

    def __rsub__(self, other: Any) -> Any:
        return paired("-", other, self)

    def __mul__(self, other: Any) -> Any:
        return paired("*", self, _not_matrix(other))

    def __rmul__(self, other: Any) -> Any:
        return paired("*", _not_matrix(other), self)

    def __truediv__(self, other: Any) -> Any:
        return paired("/", self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return paired("/", other, self)

    def __neg__(self) -> Any:
        return self * -1.0

    def __pos__(self) -> ExprArray:
        return self

    def __abs__(self) -> Any:
        return result(self._owner, self._elements().abs(), self.shape)

    def __pow__(self, exponent: Any) -> Any:
        if not isinstance(exponent, int | float):
            return _powers(self, exponent)
        return result(self._owner, self._elements().power(exponent), self.shape)

    def __rpow__(self, base: Any) -> Any:
        return _powers(base, self)

    def __matmul__(self, other: Any) -> Any:
        matrix = as_numbers(other)
        if matrix is None or max(self.ndim, matrix.ndim) > 2:
            return self._times_array(ExprArray(other))
        _check_product(self.shape, matrix.shape)
        product = self.T._after_matrix(matrix.T)
        return product.T if isinstance(product, ExprArray) else product

    def __rmatmul__(self, other: Any) -> Any:
        matrix = as_numbers(other)
        if matrix is None or max(self.ndim, matrix.ndim) > 2:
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
        texts = list(map(shortened, (self._owner or _core.Model()).describe(self._elements())))
        return np.array2string(np.array(texts).reshape(self.shape), separator=", ", formatter={"all": str})

    def _against(self, other: Any) -> tuple[ExprArray, Any]:
        """Numbers stay a side, where they may be infinite."""
        side = as_numbers(other)
        if side is None or _is_sparse(side):
            return ExprArray(self - other), 0.0
        return self, side

    def _set_bounds(self, lower: ArrayLike, upper: ArrayLike) -> None:
        for variable, low, high in zip(variables_of(self), *flat_bounds(lower, upper, self.shape), strict=True):
            variable._owner.set_bounds(variable._index, low, high)

    def _last_variable(self) -> int | None:
        return self._elements().last_variable()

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
        return result(self._owner, native, shape)

    def _times_array(self, other: ExprArray) -> Any:
        """`self @ other`. Dimensions before the last two are broadcast, as in NumPy."""
        _check_product(self.shape, other.shape)
        if other.ndim == 1:
            return (self * other).sum(axis=-1)
        right = other if self.ndim == 1 else other[..., None, :, :]
        return (self[..., None] * right).sum(axis=-2)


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
    array._owner, array._native, array._positions, array._variables = owner, native, in_order(shape), None
    return array


def paired(operator: str, left: Any, right: Any) -> Any:
    """Applies a native operator to each pair of elements, after broadcasting."""
    left, right = ExprArray(left), ExprArray(right)
    shape = np.broadcast_shapes(left.shape, right.shape)
    native = left._elements(shape).paired(operator, right._elements(shape))
    return result(common_owner(left, right), native, shape)


def _powers(bases: Any, exponents: Any) -> Any:
    bases, exponents = ExprArray(bases), ExprArray(exponents)
    shape = np.broadcast_shapes(bases.shape, exponents.shape)
    native = bases._elements(shape).powers(exponents._elements(shape))
    return result(common_owner(bases, exponents), native, shape)


def flat_bounds(lower: ArrayLike, upper: ArrayLike, shape: Shape) -> tuple[Doubles, Doubles]:
    """Both broadcast to `shape`. They are checked here, so that a model takes all of an array or none."""
    low, high = (
        np.broadcast_to(np.asarray(side, dtype=np.float64), shape).ravel() for side in (lower, upper)
    )
    if not ((low < 1e20) & (high > -1e20)).all():
        raise ValueError("a bound or side is NaN, or infinite on the wrong side")
    return low, high


def variables_of(array: ExprArray) -> list[Variable]:
    """The elements in C order, or TypeError unless they are all variables."""
    if array._variables is None:
        raise TypeError("expected an array of variables, not of expressions")
    indices, by_index = array._variables
    return [by_index(index) for index in indices[array._positions.ravel()].tolist()]


def read_only(values: ArrayLike, shape: Shape) -> Doubles:
    """A copy of a model's numbers. Writing to an element raises an error, where it would silently change nothing."""
    array = np.array(values, dtype=np.float64).reshape(shape)
    array.flags.writeable = False
    return array


def result(owner: _core.Model | None, native: _core.Exprs, shape: Shape) -> Expr | ExprArray:
    return from_elements(owner, native, shape) if shape else from_native(owner, native)


def in_order(shape: Shape) -> NDArray[np.int64]:
    return np.arange(math.prod(shape), dtype=np.int64).reshape(shape)


def _call_numpy(function: Callable[..., Any], name: str, args: Any, kwargs: dict[str, Any]) -> Any:
    if function not in NUMPY_FUNCTIONS:
        raise TypeError(
            f"{name} does not take expressions; beyond NumPy's linear and shape functions there are "
            f"`**`, `abs`, `math.prod`, and bihull's sqrt, {', '.join(FUNCTIONS)}, signpower, minimum and maximum"
        )
    if kwargs.pop("out", None) is not None:
        raise TypeError(f"{name} cannot write expressions into an array; write `a = a + x` for `a += x`")
    if kwargs.pop("dtype", None) not in (None, object, float, np.float64):
        raise TypeError(f"{name} cannot give expressions a dtype")
    return NUMPY_FUNCTIONS[function](*args, **kwargs)


def _needs_one_object(caller: FrameType | None) -> bool:
    """Whether the code that converts an array must see it as one opaque object. No protocol covers these cases."""
    if caller is None:
        return False
    module = caller.f_globals.get("__name__", "")
    # A sparse matrix on the left leaves an operation to the other side only if that converts to one object.
    if module.startswith("scipy.sparse"):
        return True
    # A `Polynomial` only shifts and scales what it has converted, and then passes it to `polyval`.
    if (module, caller.f_code.co_name) == ("numpy.polynomial.polyutils", "mapdomain"):
        return True
    # NumPy does not look into the list of `np.sum([x, y], axis=0)`. With whole arrays as its items the result is
    # `x + y`, which can be compared as an array of objects cannot.
    if not module.startswith("numpy.") or caller.f_code.co_name not in ("_wrapreduction", "_mean", "average"):
        return False
    arguments = caller.f_locals
    items = arguments[caller.f_code.co_varnames[0]]
    keepdims = arguments.get("kwargs", arguments).get("keepdims")
    is_list_of_arrays = isinstance(items, list | tuple) and all(isinstance(item, ExprArray) for item in items)
    return is_list_of_arrays and arguments.get("axis") == 0 and keepdims is not True


def _tests_for_ndarray(caller: FrameType | None) -> bool:
    """Whether this is `np.bmat`, or `polyval` or one of its kin. They do not ask `__array_function__`."""
    if caller is None:
        return False
    module, function = caller.f_globals.get("__name__", ""), caller.f_code.co_name
    if module.startswith("numpy.polynomial."):
        return function.endswith(("val", "valfromroots"))
    return (module, function) == ("numpy.matrixlib.defmatrix", "bmat")


def _is_sparse(value: object) -> bool:
    """SciPy is not imported for this, since it is optional."""
    return hasattr(type(value), "tocoo")


def _not_matrix(factor: Any) -> Any:
    if _is_sparse(factor) or isinstance(factor, np.matrix):
        raise TypeError("`*` with a sparse matrix or an np.matrix is ambiguous; write `@` for the matrix product")
    return factor


def as_numbers(value: Any) -> Any:
    """A dense or sparse array of numbers, or None if `value` holds expressions."""
    if isinstance(value, ExprArray):
        return None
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
    if not left or not right or left[-1] != right[-2:][0]:
        raise ValueError(f"`@` cannot multiply the shapes {left} and {right}")
