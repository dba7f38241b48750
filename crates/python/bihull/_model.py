"""The model and its builder."""

import math
from os import PathLike

from . import _core
from ._expr import Constraint, Expr, Kind, Variable, as_expr


class Model:
    """A quadratic objective and quadratic constraints over continuous and integer variables.

    Bounds of magnitude 1e20 or more are infinite. A repeated name or a NaN raises ValueError.

    >>> model = Model()
    >>> x, y = model.add_variable("x", upper=10), model.add_variable("y", upper=5)
    >>> model.add_constraint(x * y <= 4)
    >>> model.maximize(3 * x * y - x - 4 * y)
    >>> model
    <bihull.Model: 2 variables, 1 constraints>
    """

    def __init__(self) -> None:
        self._native = _core.Model()
        self._variables: list[Variable] = []

    def __repr__(self) -> str:
        variables, rows = self._native.size()
        return f"<bihull.Model: {variables} variables, {rows} constraints>"

    @property
    def variables(self) -> list[Variable]:
        """The variables, in the order in which they were added."""
        return self._variables.copy()

    def variable(self, name: str) -> Variable:
        """The variable of this name, or KeyError."""
        index = self._native.find_variable(name)
        if index is None:
            raise KeyError(name)
        return self._variables[index]

    def add_variable(
        self, name: str = "", lower: float = 0.0, upper: float = math.inf, *, kind: Kind = "continuous"
    ) -> Variable:
        """Adds a variable. Without a name it is called `x` and its index."""
        variable = Variable(self._native, self._native.add_variable(name, kind, lower, upper))
        self._variables.append(variable)
        return variable

    def add_constraint(self, constraint: Constraint, name: str = "") -> None:
        """Adds a constraint, such as `x * y <= 4`."""
        if not isinstance(constraint, Constraint):
            raise TypeError(f"expected a constraint, not {type(constraint).__name__}")
        terms = constraint._expr._terms_in(self._native)
        self._native.add_row(name, terms, constraint._lower, constraint._upper)

    def minimize(self, objective: Expr | float) -> None:
        """Replaces the objective with one to minimise."""
        self._native.set_objective(False, as_expr(objective)._terms_in(self._native))

    def maximize(self, objective: Expr | float) -> None:
        """Replaces the objective with one to maximise."""
        self._native.set_objective(True, as_expr(objective)._terms_in(self._native))

    def write(self, path: str | PathLike[str]) -> None:
        """Writes the model to a file whose name ends in `.lp` or `.mps`."""
        self._native.write(path)


def read(path: str | PathLike[str]) -> Model:
    """Reads an LP, MPS, QPLIB or `.nl` file, gzipped or not.

    Raises OSError if it cannot be opened, and ValueError with the line and the cause if it is malformed.
    Warnings go to the logger `bihull`.
    """
    # Opening it here gives Python's own FileNotFoundError and its kin.
    with open(path, "rb"):
        native = _core.Model.read(path)
    model = Model()
    model._native = native
    model._variables = [Variable(native, index) for index in range(native.size()[0])]
    return model
