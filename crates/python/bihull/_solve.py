"""The global solver."""

import copy
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._array import ExprArray, variables_of
from ._expr import Variable
from ._model import Model

# The pickles of earlier releases look for Outcome and Progress here.
from ._outcome import Outcome, Solution, Solved, outcome_of
from ._progress import Progress, Table


def check_arguments(model: Model, counts: Mapping[str, float | None]) -> None:
    if not isinstance(model, Model):
        raise TypeError(
            f"expected a bihull.Model, not {type(model).__name__}; bihull.read makes one of a file"
        )
    for argument, count in counts.items():
        if count is not None and not count >= 0:
            raise ValueError(f"{argument} must be zero or more, not {count}")


def solve(
    model: Model,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    memory_limit: int | None = None,
    gap: float = 1e-4,
    absolute_gap: float = 1e-6,
    feasibility_tolerance: float = 1e-6,
    threads: int = 0,
    cuts: Literal["hull", "mccormick"] = "hull",
    branching: Literal["auto", "product", "factors"] = "auto",
    engine: Literal["auto", "clarabel", "simplex", "sdp"] = "auto",
    disable: Sequence[str] = (),
    start: Mapping[Any, ArrayLike] | None = None,
    solutions: int = 1,
    proof: str | PathLike[str] | None = None,
    verbose: bool = False,
    callback: Callable[[Progress], object] | None = None,
) -> Outcome:
    """Solves `model` to global optimality, without holding the GIL.

    `time_limit` is in seconds and `memory_limit` in bytes. `threads=0` is one for each core. `disable`
    names techniques to switch off. `verbose` prints the progress table. `callback` hears of progress and of each
    better solution, on a thread of the search; it stops the search by returning True, and what it raises is raised
    here.

    `start` has values by name, by variable or by array of variables. It may be partial or inexact, and is then
    completed and repaired. `solutions` asks for that many: the best that differ in their integers, or for a
    continuous model the distinct local optima that are found.

    `proof` is a file for a proof of the bound, which `bihull.verify` checks. The model must be quadratic. If there
    is no proof, the outcome's `proof_error` says why, and so does a warning.

    A solution violates no constraint by more than `feasibility_tolerance`, plus the rounding of its terms.

    Ctrl-C ends the search with the status `interrupted`, the best solution and a true bound.
    """
    counts = dict(time_limit=time_limit, node_limit=node_limit, memory_limit=memory_limit, threads=threads)
    check_arguments(model, counts)
    if not solutions >= 1:
        raise ValueError(f"solutions must be one or more, not {solutions}")
    # A callback or another thread may change the model, and the outcome must not follow.
    model = _snapshot(model)
    names = model._native.variable_names()
    table = Table([sys.stdout]) if verbose else None

    def by_name(values: list[float]) -> dict[str, float]:
        return dict(zip(names, values, strict=True))

    def relay(fields: dict[str, Any]) -> object:
        values = fields.pop("solution")
        progress = Progress(solution=None if values is None else by_name(values), **fields)
        if table:
            table.show(progress)
        return None if callback is None else callback(progress)

    arguments: dict[str, Any] = dict(
        counts, gap=gap, absolute_gap=absolute_gap, cuts=cuts, branching=branching, engine=engine, disable=disable
    )
    arguments["feasibility_tolerance"] = feasibility_tolerance
    arguments["start"] = None if start is None else _start_values(model, start)
    arguments["solutions"] = solutions
    arguments["proof"] = proof
    fields = _core.solve(model._native, arguments, relay if table or callback is not None else None)

    values = fields["solution"]
    found = [Solution(objective=objective, solution=by_name(point)) for objective, point in fields.pop("solutions")]
    fields["solution"] = None if values is None else by_name(values)
    tolerances = feasibility_tolerance, gap, absolute_gap
    outcome = outcome_of(fields, None if values is None else Solved(model, values, found, tolerances))
    if table:
        table.finish(outcome)
    if outcome.proof_error:
        warnings.warn(outcome.proof_error, stacklevel=2)
    return outcome


def _snapshot(model: Model) -> Model:
    """A copy without what a subclass adds, which might not pickle."""
    plain = Model()
    plain._native, plain._numbering = model._native.copy(), copy.copy(model._numbering)
    return plain


def _start_values(model: Model, start: Mapping[Any, ArrayLike]) -> list[float] | None:
    """One value for each variable, with NaN for a missing one. None if all are missing."""
    point = [math.nan] * model._native.size()[0]
    unknown = []
    for key, given in start.items():
        for name, value in _by_name(key, given):
            if (index := model._native.find_variable(name)) is None:
                unknown.append(name)
            else:
                point[index] = value
    if unknown:
        warnings.warn(f"the start has a value for `{unknown[0]}`, which is no variable of the model", stacklevel=3)
    return None if all(map(math.isnan, point)) else point


def _by_name(key: object, given: Any) -> Iterable[tuple[str, float]]:
    if isinstance(key, str | Variable):
        return [(key if isinstance(key, str) else key.name, float(given))]
    if not isinstance(key, ExprArray):
        raise TypeError(f"a start's keys are names, variables or arrays of variables, not {key!r}")
    values = np.broadcast_to(np.asarray(given, dtype=np.float64), key.shape)
    return zip((variable.name for variable in variables_of(key)), values.ravel().tolist(), strict=True)
