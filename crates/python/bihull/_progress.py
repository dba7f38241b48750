"""The state of a running search, and the table that shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TextIO

from ._outcome import Outcome

# Routine lines come after a tenth of the time so far, but within these bounds in seconds.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 30.0
# The heading returns after this many lines.
_PAGE_LINES = 25
_LINE = "{}{:>8} {:>10} {:>9} {:>16} {:>16} {:>9}"


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Progress:
    """The state of a running search. `solution` is set when a better one has just been found."""

    objective: float | None
    bound: float
    gap: float | None
    nodes: int
    open_nodes: int
    seconds: float
    solution: dict[str, float] | None

    def __repr__(self) -> str:
        objective = "no solution" if self.objective is None else f"objective {self.objective:.9g}"
        return f"<bihull.Progress: {objective}, bound {self.bound:.9g}, {self.nodes} nodes, {self.seconds:.2f} s>"


class Table:
    """The progress table, with the columns of `bihull solve`."""

    def __init__(self, streams: Sequence[TextIO]) -> None:
        self._streams = streams
        self._lines = 0
        self._next_due = 0.0

    def show(self, progress: Progress) -> None:
        """A better solution always gets a line, marked with a star."""
        is_better = progress.solution is not None
        if is_better or progress.seconds >= self._next_due:
            self._line("*" if is_better else " ", progress, progress.open_nodes)

    def finish(self, outcome: Outcome) -> None:
        self._line(" ", outcome, "-")
        self._print(f"status: {outcome.status}" + (f" ({outcome.message})" if outcome.message else ""))

    def _line(self, mark: str, state: Progress | Outcome, open_nodes: int | str) -> None:
        if self._lines % _PAGE_LINES == 0:
            self._print(_LINE.format(" ", "time", "nodes", "open", "objective", "bound", "gap"))
        objective = "-" if state.objective is None else f"{state.objective:.9g}"
        gap = "-" if state.gap is None else f"{state.gap:.3%}"
        time, bound = f"{state.seconds:.2f}s", f"{state.bound:.9g}"
        self._print(_LINE.format(mark, time, state.nodes, open_nodes, objective, bound, gap))
        self._lines += 1
        self._next_due = state.seconds + min(max(state.seconds / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE)

    def _print(self, line: str) -> None:
        for stream in self._streams:
            print(line, file=stream, flush=True)
