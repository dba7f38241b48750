"""Functions of expressions. Each also takes arrays, and then works on each element."""

import math
from functools import partial, reduce
from typing import Any

import numpy as np

from ._array import NUMPY_FUNCTIONS, ExprArray, as_numbers, paired, result
from ._expr import FUNCTIONS, Expr


def sqrt(radicand: Any) -> Any:
    """The square root. A point at which `radicand` is negative is no solution."""
    return (radicand if isinstance(radicand, Expr) else ExprArray(radicand)) ** 0.5


def exp(argument: Any) -> Any:
    """e to the power of `argument`. Like the other elementary functions, it gives numbers for numbers."""
    return _elementary("exp", argument)


def log(argument: Any) -> Any:
    """The natural logarithm. A point at which `argument` is not positive is no solution."""
    return _elementary("log", argument)


def log10(argument: Any) -> Any:
    """The logarithm to base 10. A point at which `argument` is not positive is no solution."""
    return _elementary("log10", argument)


def sin(angle: Any) -> Any:
    """The sine of an angle in radians."""
    return _elementary("sin", angle)


def cos(angle: Any) -> Any:
    """The cosine of an angle in radians."""
    return _elementary("cos", angle)


def tan(angle: Any) -> Any:
    """The tangent of an angle in radians."""
    return _elementary("tan", angle)


def tanh(argument: Any) -> Any:
    """The hyperbolic tangent."""
    return _elementary("tanh", argument)


def signpower(base: Any, exponent: float) -> Any:
    """sign(base) |base| ** exponent, for a positive number `exponent`."""
    if not 0 < float(exponent) < math.inf:
        raise ValueError(f"the exponent of a signed power must be positive and finite, not {exponent}")
    if _is_numeric(base):
        return np.sign(base) * np.abs(base) ** float(exponent)
    bases = ExprArray(base)
    return result(bases._owner, bases._elements().signed_power(exponent), bases.shape)


def minimum(first: Any, second: Any, *others: Any) -> Any:
    """The least of the arguments. The built-in `min` cannot compare expressions."""
    return reduce(lambda least, other: paired("min", least, other), (second, *others), first)


def maximum(first: Any, second: Any, *others: Any) -> Any:
    """The greatest of the arguments. The built-in `max` cannot compare expressions."""
    return reduce(lambda greatest, other: paired("max", greatest, other), (second, *others), first)


def _is_numeric(value: Any) -> bool:
    return not isinstance(value, Expr) and isinstance(as_numbers(value), np.ndarray)


def _elementary(name: str, argument: Any) -> Any:
    if isinstance(argument, Expr):
        return getattr(np, name)(argument)
    if not _is_numeric(argument):
        arguments = ExprArray(argument)
        return result(arguments._owner, arguments._elements().function(name), arguments.shape)
    with np.errstate(all="ignore"):
        values = getattr(np, name)(np.asarray(argument))
    if not np.isfinite(values).all():
        raise ValueError(f"{name} of a constant is undefined or overflows")
    return values


NUMPY_FUNCTIONS[np.sqrt] = sqrt
NUMPY_FUNCTIONS.update({getattr(np, name): partial(_elementary, name) for name in FUNCTIONS})
