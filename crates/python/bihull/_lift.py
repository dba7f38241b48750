"""Rewrites a model with a bounded variable z = xy for each product, so that a host solver can name it.

Squares stay as they are, and so do convex rows, which a host relaxes better whole.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike

import numpy as np

from ._expr import Kind
from ._model import read

# An eigenvalue this small beside the largest counts as zero. A mistake costs only speed.
_ZERO_EIGENVALUE = 1e-12
# Larger quadratic forms are not tested for convexity.
_LARGEST_FORM = 2000


@dataclass
class Column:
    name: str
    kind: Kind
    lower: float
    upper: float


@dataclass
class Row:
    name: str
    linear: list[tuple[int, float]]
    quadratic: list[tuple[int, int, float]]
    lower: float
    upper: float


class Lifted:
    """A file's columns and rows, and the columns `(x, y, z)` of its products."""

    def __init__(self, path: str | PathLike[str]) -> None:
        native = read(path)._native
        self.columns = [Column(*native.variable(index)) for index in range(native.size()[0])]
        self.rows = [
            Row(name, terms[1], terms[2], lower, upper) for name, terms, lower, upper in native.rows()
        ]
        self.maximize, (self.constant, linear, quadratic) = native.objective()
        # As a row, the objective has the side that its epigraph has.
        sides = (0.0, math.inf) if self.maximize else (-math.inf, 0.0)
        self.objective = Row("objective", linear, quadratic, *sides)
        self._names = {column.name for column in self.columns}
        self._products: dict[tuple[int, int], int] = {}
        self._lift(self.objective)
        for row in self.rows:
            lifted = self._lift(row)
            if len(lifted) == 1 and not row.quadratic:
                self._bound(row, *lifted[0])
        self.rows = [row for row in self.rows if (row.lower, row.upper) != (-math.inf, math.inf)]
        self.products = [(x, y, z) for (x, y), z in self._products.items()]

    def add_free_column(self, name: str) -> int:
        while name in self._names:
            name += "_"
        self._names.add(name)
        self.columns.append(Column(name, "continuous", -math.inf, math.inf))
        return len(self.columns) - 1

    def _lift(self, row: Row) -> list[tuple[int, float]]:
        """Replaces the row's products with linear terms, and returns those."""
        if all(x == y for x, y, _ in row.quadratic) or _is_convex(row):
            return []
        lifted = [(self._product(x, y), a) for x, y, a in row.quadratic if x != y]
        row.linear += lifted
        row.quadratic = [term for term in row.quadratic if term[0] == term[1]]
        return lifted

    def _product(self, x: int, y: int) -> int:
        if (x, y) not in self._products:
            self._products[x, y] = self.add_free_column(f"{self.columns[x].name}_{self.columns[y].name}")
        return self._products[x, y]

    def _bound(self, row: Row, z: int, coefficient: float) -> None:
        """Gives the row's only product the bounds that the row implies, unless they would cross."""
        column = self.columns[z]
        lower, upper = column.lower, column.upper
        for side, sign in ((row.lower, 1), (row.upper, -1)):
            # Exact, since the terms may cancel.
            terms = [(1.0, side), *self._extremes(row, z, sign)]
            if all(math.isfinite(bound) for _, bound in terms):
                limit = sum(Fraction(a) * Fraction(bound) for a, bound in terms) / Fraction(coefficient)
                if abs(limit) >= 1e20:
                    continue
                if sign * coefficient > 0:
                    lower = max(lower, float(limit))
                else:
                    upper = min(upper, float(limit))
        if lower <= upper:
            column.lower, column.upper = lower, upper

    def _extremes(self, row: Row, z: int, sign: int) -> Iterator[tuple[float, float]]:
        """The row's other terms, negated, each at the bound where `sign` times the term is greatest."""
        for index, a in row.linear:
            if index != z:
                yield -a, self.columns[index].upper if sign * a > 0 else self.columns[index].lower


def _is_convex(row: Row) -> bool:
    squared = {x: position for position, x in enumerate(x for x, y, _ in row.quadratic if x == y)}
    is_one_sided = math.isfinite(row.lower) != math.isfinite(row.upper)
    all_are_squared = all(x in squared and y in squared for x, y, _ in row.quadratic)
    if not (is_one_sided and all_are_squared and len(squared) <= _LARGEST_FORM):
        return False
    form = np.zeros((len(squared), len(squared)))
    for x, y, a in row.quadratic:
        form[squared[x], squared[y]] = a if math.isfinite(row.upper) else -a
    eigenvalues = np.linalg.eigvalsh(form + form.T)
    return bool(eigenvalues[0] >= -_ZERO_EIGENVALUE * eigenvalues[-1])
