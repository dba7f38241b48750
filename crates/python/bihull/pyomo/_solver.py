"""The solver for `pyomo.contrib.solver`."""

import contextlib
import datetime
import inspect
import io
import re
import time
from collections.abc import Iterator
from typing import Any

from pyomo.common.config import Bool, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core.staleflag import StaleFlagManager

from .._core import __version__
from .._explain import Explanation, explain
from .._outcome import Outcome
from .._progress import Progress, Table
from .._solve import solve
from ._loader import Loader
from ._translation import Translation

_TERMINATIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "node_limit": TerminationCondition.iterationLimit,
    "memory_limit": TerminationCondition.interrupted,
    "interrupted": TerminationCondition.interrupted,
    "unknown": TerminationCondition.unknown,
}
# What other solvers call our options, as in the AMPL protocol.
_SYNONYMS = {
    "timelimit": "time_limit",
    "timelim": "time_limit",
    "nodelimit": "node_limit",
    "nodelim": "node_limit",
    "mipgap": "gap",
    "mipgapabs": "absolute_gap",
    "feastol": "feasibility_tolerance",
}


def _config() -> Any:
    config = BranchAndBoundConfig()
    description = "Start from the values that the variables have. They are completed and repaired."
    config.declare("warmstart", ConfigValue(domain=Bool, default=False, description=description))
    return config


class Bihull(SolverBase):  # type: ignore[misc]
    """`solver_options` are keyword arguments of `bihull.solve`. The results' `extra_info` has the gap and nodes."""

    CONFIG = _config()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", __version__)))

    def solve(self, model: Any, **kwds: Any) -> Any:
        """Solves `model` in this process, and returns Pyomo's `Results`."""
        config = self.config(value=kwds, preserve_implicit=True)
        results = self._search(model, config)
        if config.raise_exception_on_nonoptimal_result and results.solution_status != SolutionStatus.optimal:
            raise NoOptimalSolutionError(
                f"the status is {results.extra_info.status}; to get the results all the same, "
                "pass raise_exception_on_nonoptimal_result=False"
            )
        if config.load_solutions:
            results.solution_loader.load_solution()
        return results

    def explain(self, model: Any, **options: Any) -> Explanation:
        """Why `model` is infeasible, with the names of its components. The options are those of `bihull.explain`."""
        return explain(Translation(model, None).model, **options)

    def _search(self, model: Any, config: Any) -> Any:
        """The results, with nothing loaded."""
        started, timestamp = time.perf_counter(), datetime.datetime.now(datetime.UTC)
        options = _options(config)
        timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()
        with _timed(timer, "translate"):
            translation = Translation(model, config.working_dir)
        if config.warmstart:
            options.setdefault("start", translation.start())

        log = io.StringIO()
        table, callback = Table([log, *config.tee]), options.pop("callback", None)

        def follow(progress: Progress) -> object:
            table.show(progress)
            return callback and callback(progress)

        with _timed(timer, "solve"):
            outcome = solve(translation.model, callback=follow, **options)
        table.finish(outcome)

        results = _results(outcome, translation)
        results.solution_loader = Loader(model, translation, outcome)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        results.timing_info.start_timestamp = timestamp
        results.timing_info.wall_time = time.perf_counter() - started
        results.timing_info.timer = timer
        return results


@contextlib.contextmanager
def _timed(timer: Any, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


def _options(config: Any) -> dict[str, Any]:
    """The keyword arguments for `bihull.solve`."""
    common = dict(
        time_limit=config.time_limit, threads=config.threads, gap=config.rel_gap, absolute_gap=config.abs_gap
    )
    options = {key: value for key, value in common.items() if value is not None}
    known = list(inspect.signature(solve).parameters)[1:]
    for given, value in config.solver_options.value().items():
        key = _SYNONYMS.get(given, given)
        if key not in known:
            raise ValueError(f"there is no option `{given}`; there are {', '.join(known)}")
        options[key] = _converted(key, value)
    return options


def _converted(key: str, value: Any) -> Any:
    """Pyomo's users also write options as text, and counts as 1e6."""
    if key in ("node_limit", "memory_limit", "threads", "solutions") and isinstance(value, str | float):
        return int(float(value))
    if key in ("time_limit", "gap", "absolute_gap", "feasibility_tolerance") and isinstance(value, str):
        return float(value)
    return value.split(",") if key == "disable" and isinstance(value, str) else value


def _results(outcome: Outcome, translation: Translation) -> Any:
    results = Results()
    results.termination_condition = _TERMINATIONS[outcome.status]
    if outcome.solution is not None:
        results.solution_status = SolutionStatus.optimal if outcome.status == "optimal" else SolutionStatus.feasible
    if translation.has_objective:
        results.incumbent_objective, results.objective_bound = outcome.objective, outcome.bound
    results.extra_info.status, results.extra_info.message = outcome.status, outcome.message
    results.extra_info.gap, results.extra_info.nodes = outcome.gap, outcome.nodes
    results.extra_info.variables, results.extra_info.constraints = translation.model._native.size()
    return results
