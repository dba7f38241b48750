"""NumPy's arithmetic, sums and products of arrays. Parameters have NumPy's names, and any other raises TypeError."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from ._array import NUMPY_FUNCTIONS, ExprArray, Shape, as_numbers, from_elements, in_order

Axes = int | Shape | None


def _operand(value: Any) -> Any:
    """Numbers stay numbers, which `@` multiplies by their nonzeros alone."""
    numbers = as_numbers(value)
    return ExprArray(value) if numbers is None else numbers


def _operator(name: str, reflected: str) -> Callable[[Any, Any], Any]:
    """Calls the method of the side that holds expressions. An operator would come back here from a NumPy array."""

    def apply(left: Any, right: Any) -> Any:
        if isinstance(left, ExprArray):
            return getattr(left, f"__{name}__")(right)
        return getattr(right, f"__{reflected}__")(left)

    return apply


def _each_pair(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    a, b = _operand(a), _operand(b)
    return operation(a.reshape(a.shape + (1,) * b.ndim), b)


def _sum(a: Any, axis: Axes = None, *, keepdims: bool = False, initial: float | None = None) -> Any:
    total = ExprArray(a).sum(axis, keepdims=keepdims)
    return total if initial is None else total + initial


def _mean(a: Any, axis: Axes = None, *, keepdims: bool = False) -> Any:
    total = _sum(a, axis, keepdims=keepdims)
    if a.size == 0:
        raise ValueError("an empty array has no mean")
    return total / (a.size // np.size(total))


def _average(a: Any, axis: Axes = None, weights: Any = None, *, keepdims: bool = False) -> Any:
    if weights is None:
        return _mean(a, axis, keepdims=keepdims)
    a, weights = _operand(a), _operand(weights)
    if weights.shape != a.shape:
        if not isinstance(axis, int | np.integer) or weights.shape != (a.shape[axis],):
            raise TypeError("the weights must have the array's shape, or that of its one `axis`")
        weights = weights.reshape((-1,) + (1,) * (a.ndim - 1 - axis % a.ndim))
    total = np.broadcast_to(weights, a.shape).sum(axis, keepdims=keepdims)
    if isinstance(weights, np.ndarray) and not np.all(total):
        raise ZeroDivisionError("the weights sum to zero")
    return _sum(a * weights, axis, keepdims=keepdims) / total


def _cumsum(a: Any, axis: int | None = None) -> Any:
    lines: Any = a.reshape(-1) if axis is None else np.moveaxis(a, axis, -1)
    sums: Any = from_elements(lines._owner, lines._elements().accumulated(lines.shape[-1]), lines.shape)
    return sums if axis is None else np.moveaxis(sums, -1, axis)


def _cumulative_sum(x: Any, /, *, axis: int | None = None, include_initial: bool = False) -> Any:
    if axis is None and x.ndim > 1:
        raise ValueError("an array of several dimensions needs an `axis`")
    sums = _cumsum(x, axis)
    return np.insert(sums, 0, 0.0, axis) if include_initial else sums


def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    if n < 0:
        raise ValueError(f"the order must be zero or more, not {n}")
    if n == 0:
        return a
    a = _operand(a)
    edge_shape = list(a.shape)
    edge_shape[axis] = 1
    parts = [_operand(part) for part in (prepend, a, append) if part is not None]
    parts = [part if part.ndim else np.broadcast_to(part, edge_shape) for part in parts]
    lines = np.moveaxis(np.concatenate(parts, axis), axis, 0)
    for _ in range(n):
        lines = lines[1:] - lines[:-1]
    return np.moveaxis(lines, 0, axis)


def _ediff1d(ary: Any, to_end: Any = None, to_begin: Any = None) -> Any:
    parts = (to_begin, np.diff(_operand(ary).reshape(-1)), to_end)
    return np.concatenate([_operand(part).reshape(-1) for part in parts if part is not None])


def _trapezoid(y: Any, x: Any = None, dx: Any = 1.0, axis: int = -1) -> Any:
    heights = np.moveaxis(_operand(y), axis, -1)
    if x is not None:
        x = _operand(x)
        dx = np.diff(x if x.ndim == 1 else np.moveaxis(x, axis, -1))
    elif np.ndim(dx) > 0:
        raise TypeError("`dx` must be one number; pass uneven points as `x`")
    return _sum((heights[..., 1:] + heights[..., :-1]) * dx, -1) / 2


def _trace(a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Any:
    return np.diagonal(a, offset, axis1, axis2).sum(-1)


def _tensordot(a: Any, b: Any, axes: Any = 2) -> Any:
    a, b = _operand(a), _operand(b)
    of_a, of_b = axes if np.iterable(axes) else (range(-axes, 0), range(axes))
    of_a, of_b = np.atleast_1d(of_a).tolist(), np.atleast_1d(of_b).tolist()
    left, right = np.moveaxis(a, of_a, range(-len(of_a), 0)), np.moveaxis(b, of_b, range(len(of_b)))
    kept = a.ndim - len(of_a)
    rows, summed, columns = left.shape[:kept], left.shape[kept:], right.shape[len(of_b) :]
    if summed != right.shape[: len(of_b)]:
        raise ValueError(f"the shapes {a.shape} and {b.shape} differ along the axes to be summed")
    height, length, width = map(math.prod, (rows, summed, columns))
    product = left.reshape(height, length) @ right.reshape(length, width)
    return product.reshape(rows + columns)[()]


def _dot(a: Any, b: Any) -> Any:
    a, b = _operand(a), _operand(b)
    return a * b if min(a.ndim, b.ndim) == 0 else _tensordot(a, b, (-1, max(b.ndim - 2, 0)))


def _inner(a: Any, b: Any) -> Any:
    a, b = _operand(a), _operand(b)
    return a * b if min(a.ndim, b.ndim) == 0 else _tensordot(a, b, (-1, -1))


def _vdot(a: Any, b: Any) -> Any:
    return _operand(a).reshape(-1) @ _operand(b).reshape(-1)


def _vecdot(x1: Any, x2: Any, /, *, axis: int = -1) -> Any:
    left, right = (np.moveaxis(_operand(x), axis, -1) for x in (x1, x2))
    return (left[..., None, :] @ right[..., None])[..., 0, 0]


def _outer(a: Any, b: Any) -> Any:
    return _operand(a).reshape(-1, 1) * _operand(b).reshape(-1)


def _kron(a: Any, b: Any) -> Any:
    a, b = _operand(a), _operand(b)
    from_a = np.kron(in_order(a.shape), np.ones(b.shape, dtype=np.int64))
    from_b = np.kron(np.ones(a.shape, dtype=np.int64), in_order(b.shape))
    return a.reshape(-1)[from_a] * b.reshape(-1)[from_b]


def _multi_dot(arrays: Sequence[Any]) -> Any:
    return reduce(np.dot, arrays)


def _einsum(subscripts: Any, /, *operands: Any, optimize: object = False) -> Any:
    if not isinstance(subscripts, str) or "." in subscripts:
        raise TypeError("numpy.einsum of expressions needs a string that names every axis")
    arrays = [_operand(operand) for operand in operands]
    inputs, arrow, output = subscripts.replace(" ", "").partition("->")
    letters = sorted(set(inputs) - {","})
    kept = list(output) if arrow else [letter for letter in letters if inputs.count(letter) == 1]
    if len(set(kept) & set(letters)) != len(kept):
        raise ValueError(f"the output of `{subscripts}` repeats a subscript, or has one that no input has")
    order = kept + [letter for letter in letters if letter not in kept]

    def aligned(own: str, array: Any) -> Any:
        """The array with one axis for each letter in `order`."""
        present = "".join(letter for letter in order if letter in own)
        positions = np.einsum(f"{own}->{present}", in_order(array.shape))
        absent = tuple(axis for axis, letter in enumerate(order) if letter not in own)
        return array.reshape(-1)[np.expand_dims(positions, absent)]

    factors = [aligned(own, array) for own, array in zip(inputs.split(","), arrays, strict=True)]
    return _sum(reduce(operator.mul, factors), tuple(range(len(kept), len(order))))


def _convolve(a: Any, v: Any, mode: str = "full") -> Any:
    short, long = sorted((np.atleast_1d(_operand(a)), np.atleast_1d(_operand(v))), key=len)
    overlap = len(short) - 1
    margins: dict[str, Any] = {"full": overlap, "same": (overlap - overlap // 2, overlap // 2), "valid": 0}
    if mode not in margins or max(short.ndim, long.ndim) > 1:
        raise ValueError("numpy.convolve takes two vectors, and the mode `full`, `same` or `valid`")
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(long, margins[mode]), len(short))
    return windows @ short[::-1]


def _polyval(p: Any, x: Any) -> Any:
    """By Horner's rule, with the highest power first."""
    coefficients, x = _operand(p), _operand(x)
    if coefficients.ndim != 1:
        raise TypeError("a polynomial's coefficients must be a vector")
    return reduce(lambda value, coefficient: value * x + coefficient, coefficients, np.zeros(x.shape))


def _unchanged(val: Any, *_: Any, **__: Any) -> Any:
    """Expressions are real, and hold no NaN."""
    return val


def _register() -> None:
    arithmetic = {np.add: "add", np.subtract: "sub", np.multiply: "mul", np.divide: "truediv"}
    for ufunc, name in arithmetic.items():
        NUMPY_FUNCTIONS[ufunc] = _operator(name, f"r{name}")
        NUMPY_FUNCTIONS[ufunc.outer] = partial(_each_pair, ufunc)
    matmul = _operator("matmul", "rmatmul")
    by_name: dict[str, Callable[..., Any]] = {
        "average": _average,
        "convolve": _convolve,
        "cumsum": _cumsum,
        "cumulative_sum": _cumulative_sum,
        "diff": _diff,
        "dot": _dot,
        "ediff1d": _ediff1d,
        "einsum": _einsum,
        "equal": _operator("eq", "eq"),
        "greater_equal": _operator("ge", "le"),
        "inner": _inner,
        "kron": _kron,
        "less_equal": _operator("le", "ge"),
        "matmul": matmul,
        "mean": _mean,
        "nan_to_num": _unchanged,
        "negative": operator.neg,
        "outer": _outer,
        "polyval": _polyval,
        "positive": operator.pos,
        "power": _operator("pow", "rpow"),
        "real": _unchanged,
        "real_if_close": _unchanged,
        "sum": _sum,
        "tensordot": _tensordot,
        "trace": _trace,
        "trapezoid": _trapezoid,
        "vdot": _vdot,
        "vecdot": _vecdot,
    }
    in_linalg: dict[str, Callable[..., Any]] = {
        "matmul": matmul,
        "multi_dot": _multi_dot,
        "outer": _outer,
        "vecdot": _vecdot,
    }
    # Older versions of NumPy lack a few of these.
    for module, functions in (np, by_name), (np.linalg, in_linalg):
        for name, function in functions.items():
            if hasattr(module, name):
                NUMPY_FUNCTIONS[getattr(module, name)] = function


_register()
