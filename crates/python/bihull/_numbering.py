"""Numbers for a model's rows that last when other rows are removed, and when the model is copied or pickled."""

import uuid
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


class Numbering:
    """A row's number is the count of rows that were added before it. Its index leaves out the removed ones."""

    def __init__(self, count: int = 0) -> None:
        self.count = count
        self._id = uuid.uuid4().int
        # Sorted. It is replaced and never changed, so copies can share it.
        self._removed: Integers = np.empty(0, dtype=np.int64)
        # For each numbering that this is a copy of, directly or not: its count at the time, by its id.
        self._originals: dict[int, int] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy gets an id of its own, since the two will give the same numbers to different rows."""
        return dict(count=self.count, _removed=self._removed, _originals=self._lineage())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _id=uuid.uuid4().int)

    def remove(self, numbers: Integers) -> None:
        new = np.unique(numbers)
        self._removed = np.insert(self._removed, np.searchsorted(self._removed, new), new)

    def number(self, index: int) -> int:
        rows_before_removed = self._removed - np.arange(self._removed.size)
        return index + int(np.searchsorted(rows_before_removed, index, side="right"))

    def numbers(self) -> Integers:
        """Those of all rows, in order."""
        return np.delete(np.arange(self.count, dtype=np.int64), self._removed)

    def has_removed(self, number: int) -> bool:
        return number in self._removed

    def indices(self, numbers: Integers | int, source: Self) -> Integers:
        """The indices of the rows that have these numbers in `source`. ValueError unless they are all here."""
        if source is not self and np.any(numbers >= self._shared_with(source)):
            raise ValueError("the row belongs to another model, or was added after this one was copied or solved")
        before = self._removed.searchsorted(numbers)
        if (self._removed.searchsorted(numbers, side="right") != before).any():
            raise ValueError("the row has been removed from the model")
        return np.asarray(numbers - before, dtype=np.int64)

    def _lineage(self) -> dict[int, int]:
        return self._originals | {self._id: self.count}

    def _shared_with(self, other: Self) -> int:
        """Numbers below this mean the same row in both."""
        ours, theirs = self._lineage(), other._lineage()
        return max((min(ours[key], theirs[key]) for key in ours.keys() & theirs.keys()), default=0)
