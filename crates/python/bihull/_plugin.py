"""What the SCIP and Gurobi plugins share."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from . import _core

# A shallower cut costs the host's LP more than it moves the bound.
LEAST_DEPTH = 1e-5
# The most chances that a fruitless separator lets pass between two tries.
_LONGEST_PAUSE = 64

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
