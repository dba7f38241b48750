"""A Pyomo model as a bihull model, through Pyomo's own `.nl` writer."""

import re
import tempfile
from pathlib import Path
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.repn.plugins.nl_writer import NLWriter

from .._model import read

# Each variable and constraint must reach the solver as it is, and under its own name.
_WRITER_OPTIONS = dict(
    symbolic_solver_labels=True, linear_presolve=False, scale_model=False, skip_trivial_constraints=False
)


class Translation:
    """`variables` and `constraints` give each component's name in `model`. The files stay if a folder is given."""

    def __init__(self, block: Any, folder: str | None) -> None:
        with tempfile.TemporaryDirectory() as temporary:
            path = Path(folder or temporary) / "model.nl"
            path.parent.mkdir(parents=True, exist_ok=True)
            written = _write(block, path)
            try:
                self.model = read(path)
            except ValueError as error:
                # The place in a file that the user never saw is no help. The cause names the component.
                cause = str(error).splitlines()[0].removeprefix(str(path))
                raise IncompatibleModelError(re.sub(r"^[:\d]*: ", "", cause)) from None
        self.has_objective = bool(written.objectives)
        self.variables = ComponentMap(zip(written.variables, self.model._native.variable_names(), strict=True))
        self.constraints = dict(zip(written.constraints, written.row_labels, strict=False))

    def start(self) -> dict[str, float]:
        """The values that the variables have."""
        return {name: variable.value for variable, name in self.variables.items() if variable.value is not None}


def _write(block: Any, path: Path) -> Any:
    with (
        open(path, "w", newline="", encoding="utf-8") as nl,
        open(path.with_suffix(".row"), "w", encoding="utf-8") as row,
        open(path.with_suffix(".col"), "w", encoding="utf-8") as col,
    ):
        written = NLWriter().write(block, nl, row, col, **_WRITER_OPTIONS)
    if len(written.objectives) > 1:
        raise IncompatibleModelError("the model has several active objectives; deactivate all but one")
    if not written.variables:
        # Where every variable is fixed, Pyomo writes a count of -1.
        path.write_text(re.sub(r"(?m)^k-1.*\n", "", path.read_text(encoding="utf-8")), encoding="utf-8")
    return written
