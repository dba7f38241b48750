"""An outcome's values, by Pyomo's components."""

import contextlib
import logging
from collections.abc import Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError

from .._array import Doubles
from .._outcome import Outcome
from .._rows import indices_in
from ._translation import Translation


class Loader(SolutionLoader):  # type: ignore[misc]
    """The ids of the solutions are their ranks, from 0."""

    def __init__(self, block: Any, translation: Translation, outcome: Outcome) -> None:
        self._pyomo_model, self._translation, self._outcome = block, translation, outcome
        self._rank: int | None = None

    def get_number_of_solutions(self) -> int:
        return len(self._outcome.solutions)

    def get_solution_ids(self) -> list[int]:
        return list(range(self.get_number_of_solutions()))

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if not self._outcome.solutions:
            raise NoSolutionError(f"there is no solution: the status is {self._outcome.status}")
        values = self._outcome.solutions[self._rank or 0].solution
        return ComponentMap((variable, values[name]) for variable, name in self._variables(vars_to_load))

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        """Where the multipliers are not unique, these are one valid choice, as other solvers give."""
        multipliers = self._duals("row_multipliers", NoDualsError)
        model, names = self._translation.model, self._translation.constraints
        duals = {}
        for constraint in names if cons_to_load is None else cons_to_load:
            # A complementarity is no row, and has no dual.
            with contextlib.suppress(KeyError):
                duals[constraint] = float(multipliers[indices_in(model, model.constraint(names[constraint]))])
        return duals

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        costs, model = self._duals("reduced_costs", NoReducedCostsError), self._translation.model
        variables = self._variables(vars_to_load)
        return ComponentMap((variable, float(costs[model.variable(name)._index])) for variable, name in variables)

    def load_import_suffixes(self) -> None:
        """A solution without duals is still loaded, with a warning."""
        try:
            super().load_import_suffixes()
        except (NoDualsError, NoReducedCostsError) as error:
            logging.getLogger("bihull").warning("%s", error)

    def _set_solution_id(self, solution_id: int | None) -> int | None:
        if solution_id is not None and solution_id not in self.get_solution_ids():
            raise ValueError(f"there is no solution {solution_id}")
        previous, self._rank = self._rank, solution_id
        return previous

    def _variables(self, wanted: Sequence[Any] | None) -> list[tuple[Any, str]]:
        """With their names. Those that the solver never saw are left out."""
        names = self._translation.variables
        return [(variable, names[variable]) for variable in (names if wanted is None else wanted) if variable in names]

    def _duals(self, kind: str, error: type[Exception]) -> Doubles:
        if self._rank:
            raise error("only the best solution has duals")
        try:
            return self._outcome._with_model().duals[kind]
        except ValueError as cause:
            raise error(str(cause)) from None
