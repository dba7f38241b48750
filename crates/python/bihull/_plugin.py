"""What the SCIP and Gurobi plugins share."""

import copy
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, Self, TypeVar

from . import _core

# A shallower cut costs the host's LP more than it moves the bound.
LEAST_DEPTH = 1e-5
# The most chances that a fruitless separator lets pass between two tries.
_LONGEST_PAUSE = 64
# The same for one whose cuts do not pay, and the rounds that one successful trial vouches for.
_LONGEST_PROBATION = 1000
_FREE_ROUNDS = 30

# Longer rows are of no use to the joint hulls.
LONGEST_ROW = _core.Products.LONGEST_ROW

Var = TypeVar("Var")


class Products(Generic[Var]):
    """A host's products, with each of their variables listed once."""

    def __init__(
        self, products: Iterable[Sequence[Var]], kind: type[Var], key: Callable[[Var], Hashable]
    ) -> None:
        self.variables: list[Var] = []
        self.columns: list[list[int]] = []
        positions: dict[Hashable, int] = {}
        for product in products:
            triple = () if isinstance(product, kind) else tuple(product)
            if len(triple) != 3 or not all(isinstance(variable, kind) for variable in triple):
                raise TypeError(f"a product is three variables (x, y, z), not {product!r}")
            for variable in triple:
                if positions.setdefault(key(variable), len(positions)) == len(self.variables):
                    self.variables.append(variable)
            self.columns.append([positions[key(variable)] for variable in triple])
        self.native = _core.Products(self.columns)
        self._key, self._positions = key, positions

    def with_rows(self, rows: Iterable[tuple[Sequence[Var], Sequence[float], float, float]]) -> Self:
        """The same products with the linear rows that tie them: variables, coefficients and both sides.

        The rows' other variables follow those of the products.
        """
        linked, positions, kept = copy.copy(self), dict(self._positions), []
        linked.variables = list(self.variables)
        for variables, coefficients, lower, upper in rows:
            keys = [self._key(variable) for variable in variables]
            if len(set(keys)) < len(keys) or sum(key in self._positions for key in keys) < 2:
                continue
            for key, variable in zip(keys, variables, strict=True):
                if positions.setdefault(key, len(positions)) == len(linked.variables):
                    linked.variables.append(variable)
            entries = [(positions[key], a) for key, a in zip(keys, coefficients, strict=True)]
            kept.append((entries, lower, upper))
        linked.native = _core.Products(self.columns, kept)
        return linked


class Backoff:
    """Makes a search for cuts ever rarer while it finds none."""

    def __init__(self) -> None:
        self._failures = 0
        self._pause = 0

    def is_due(self) -> bool:
        self._pause -= 1
        return self._pause < 0

    def record(self, success: bool) -> None:
        self._failures = 0 if success else self._failures + 1
        self._pause = min(self._failures // 4, _LONGEST_PAUSE)


class Probation:
    """Lets cuts into a host's LP only while trials show that they pay.

    A failed trial doubles the pause before the next. A successful one ends the pause, and lets the cuts of the
    next few rounds in without a trial.
    """

    def __init__(self) -> None:
        self._pause = 0
        self._waited = 0
        self._free_rounds = 0

    def is_due(self) -> bool:
        self._waited += 1
        return self._waited > self._pause

    def is_trusted(self) -> bool:
        """Whether this round's cuts need no trial."""
        self._free_rounds -= 1
        return self._free_rounds >= 0

    def record(self, has_paid: bool) -> None:
        self._waited = 0
        self._pause = 0 if has_paid else min(2 * self._pause + 1, _LONGEST_PROBATION)
        self._free_rounds = _FREE_ROUNDS if has_paid else 0
