"""Handles for the constraints that a model holds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._array import Doubles, Shape, flat_bounds, read_only
from ._expr import Expr, from_native
from ._numbering import Integers, Numbering


class Holder(Protocol):
    """A model."""

    _native: _core.Model
    _numbering: Numbering


class Row:
    """A constraint `lower <= expr <= upper` in a model, as `Model.add_constraint` returns it.

    The sides are as they were written: `x + 5 <= 12` has the upper side 12. With expressions on both sides, `expr` is
    the left minus the right, and the side is 0. An equation has two equal sides. A row can be a dictionary's key.
    """

    __slots__ = ("_model", "_number")

    def __init__(self, model: Holder, number: int) -> None:
        self._model, self._number = model, number

    @property
    def name(self) -> str:
        """The name. Rows may share one."""
        return self._model._native.row(self._index())[0]

    @property
    def expr(self) -> Expr:
        """What lies between the sides."""
        return from_native(self._model._native, self._model._native.row_expression(self._index()))

    @property
    def lower(self) -> float:
        """The lower side, which can be set."""
        return self._model._native.row(self._index())[1]

    @lower.setter
    def lower(self, side: float) -> None:
        self._model._native.set_sides(self._index(), side, self.upper)

    @property
    def upper(self) -> float:
        """The upper side, which can be set."""
        return self._model._native.row(self._index())[2]

    @upper.setter
    def upper(self, side: float) -> None:
        self._model._native.set_sides(self._index(), self.lower, side)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and self._model is other._model and self._number == other._number

    def __hash__(self) -> int:
        return self._number

    def __repr__(self) -> str:
        if self._model._numbering.has_removed(self._number):
            return "<bihull.Row, removed>"
        return f"<bihull.Row {self.name}: {self.lower:.15g} <= {self.expr!r} <= {self.upper:.15g}>"

    def _index(self) -> int:
        return int(indices_in(self._model, self))


class RowArray:
    """An array of `Row`, with NumPy's indexing. `Model.add_constraint` returns one for an array of constraints."""

    __slots__ = ("_model", "_numbers")

    def __init__(self, model: Holder, numbers: Integers) -> None:
        self._model, self._numbers = model, numbers

    @property
    def shape(self) -> Shape:
        """The length of each dimension."""
        return self._numbers.shape

    @property
    def name(self) -> NDArray[np.str_]:
        """The name of each row."""
        return np.array([name for name, _, _ in self._rows()], dtype=np.str_).reshape(self.shape)

    @property
    def lower(self) -> Doubles:
        """The lower sides. Assign a number or an array to set them."""
        return read_only([lower for _, lower, _ in self._rows()], self.shape)

    @lower.setter
    def lower(self, sides: ArrayLike) -> None:
        self._set_sides(sides, self.upper)

    @property
    def upper(self) -> Doubles:
        """The upper sides. Assign a number or an array to set them."""
        return read_only([upper for _, _, upper in self._rows()], self.shape)

    @upper.setter
    def upper(self, sides: ArrayLike) -> None:
        self._set_sides(self.lower, sides)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        numbers = self._numbers[key]
        return RowArray(self._model, numbers) if numbers.ndim else Row(self._model, int(numbers))

    def __repr__(self) -> str:
        return f"<bihull.RowArray of shape {self.shape}>"

    def _indices(self) -> list[int]:
        indices: list[int] = indices_in(self._model, self).ravel().tolist()
        return indices

    def _rows(self) -> Iterator[tuple[str, float, float]]:
        return map(self._model._native.row, self._indices())

    def _set_sides(self, lower: ArrayLike, upper: ArrayLike) -> None:
        for index, low, high in zip(self._indices(), *flat_bounds(lower, upper, self.shape), strict=True):
            self._model._native.set_sides(index, low, high)


def numbers_of(rows: Row | RowArray) -> Integers | int:
    return rows._number if isinstance(rows, Row) else rows._numbers


def indices_in(model: Holder, rows: Row | RowArray) -> Integers:
    """Where the rows are in `model`, which may be a copy of theirs or its original."""
    return model._numbering.indices(numbers_of(rows), rows._model._numbering)


def handles(rows: Row | RowArray | Iterable[Row | RowArray]) -> list[Row | RowArray]:
    """One handle or several, as a list."""
    is_list = isinstance(rows, Iterable) and not isinstance(rows, RowArray | str)
    listed: list[Any] = list(cast(Iterable[Any], rows)) if is_list else [rows]
    for row in listed:
        if not isinstance(row, Row | RowArray):
            raise TypeError(f"expected a row, as add_constraint returns it, not {type(row).__name__}")
    return listed
