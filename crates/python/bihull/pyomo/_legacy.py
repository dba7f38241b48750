"""The solver for `pyomo.environ.SolverFactory`."""

import contextlib
import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError
from pyomo.core.base import SymbolMap
from pyomo.opt import SolverStatus

from ._solver import Bihull


class LegacyBihull(LegacySolverWrapper, Bihull):  # type: ignore[misc]
    """Pyomo's wrapper takes no start, raises an error where there is no point, and keeps each call's arguments."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(  # type: ignore[override]
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        solver_options: Mapping[str, Any] | None = None,
        options_string: str = "",
        logfile: str | None = None,
        keepfiles: bool = False,
        report_timing: bool = False,
        # Names are always passed on, and the model's own suffixes say what is imported.
        symbolic_solver_labels: bool = True,
        suffixes: Sequence[str] = (),
    ) -> Any:
        """Solves `model` in this process, and returns Pyomo's `SolverResults`. Any point that is found is loaded."""
        given = dict(tee=tee, warmstart=warmstart, working_dir=keepfiles and os.getcwd())
        config = self.config(value={key: value for key, value in given.items() if value}, preserve_implicit=True)
        if timelimit is not None:
            config.time_limit = timelimit
        in_text = dict(word.partition("=")[::2] for word in options_string.split())
        for key, value in {**in_text, **(options or {}), **(solver_options or {})}.items():
            config.solver_options[key] = value

        results = self._search(model, config)
        legacy, solution = self._map_results(model, results)
        _describe(legacy, results)
        legacy._smap_id = None
        if results.solution_loader.get_number_of_solutions():
            if load_solutions:
                results.solution_loader.load_solution()
            else:
                _attach(legacy, solution, model, results.solution_loader)
        else:
            logging.getLogger("bihull").warning("no solution is loaded: %s", legacy.solver.termination_message)
        if logfile:
            Path(logfile).write_text(results.solver_log, encoding="utf-8")
        if report_timing:
            print(results.timing_info.timer)
        return legacy


def _describe(legacy: Any, results: Any) -> None:
    """Fills in what Pyomo's wrapper leaves out."""
    extra, solver = results.extra_info, legacy.solver
    solver.name = results.solver_name
    solver.termination_message = f"{extra.status}: {extra.message}" if extra.message else extra.status
    solver.wallclock_time = results.timing_info.wall_time
    solver.gap = extra.gap
    solver.statistics.branch_and_bound.number_of_bounded_subproblems = extra.nodes
    legacy.problem.number_of_variables = extra.variables
    legacy.problem.number_of_constraints = extra.constraints
    # These are answers, as with other solvers, and `load_from` refuses results with a worse status.
    if extra.status in ("infeasible", "unbounded", "unknown"):
        solver.status = SolverStatus.warning


def _attach(legacy: Any, solution: Any, model: Any, loader: Any) -> None:
    """Puts the solution into the results, for `model.solutions.load_from`."""
    symbols = SymbolMap(lambda component: component.name)
    for variable, value in loader.get_vars().items():
        solution.variable[symbols.getSymbol(variable)] = {"Value": value}
    with contextlib.suppress(NoDualsError, NoReducedCostsError):
        if model.component("dual") is not None:
            for constraint, dual in loader.get_duals().items():
                solution.constraint[symbols.getSymbol(constraint)] = {"Dual": dual}
        if model.component("rc") is not None:
            for variable, cost in loader.get_reduced_costs().items():
                solution.variable[symbols.getSymbol(variable)]["Rc"] = cost
    legacy.solution.insert(solution)
    legacy._smap, legacy._smap_id = symbols, id(symbols)
