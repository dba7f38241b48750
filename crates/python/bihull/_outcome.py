"""What a search returns."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np

from . import _core
from ._array import Doubles, ExprArray, variables_of
from ._expr import Expr, Variable, as_expr
from ._model import Model
from ._rows import Row, RowArray, handles, indices_in


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Solution:
    """One of `Outcome.solutions`. `solution` has every variable by name."""

    objective: float
    solution: dict[str, float]

    @overload
    def value(self, expr: Expr) -> float: ...

    @overload
    def value(self, expr: ExprArray) -> Doubles: ...

    def value(self, expr: Expr | ExprArray) -> float | Doubles:
        """The value of a variable, an expression or an array of them at this solution."""
        return _value(expr, self.solution)

    def __repr__(self) -> str:
        return f"<bihull.Solution: objective {self.objective:.9g}>"


@dataclass
class Solved:
    """A model as it was when it was solved, with what was found."""

    model: Model
    values: list[float]
    solutions: list[Solution]
    # The feasibility tolerance, the gap and the absolute gap of the search.
    tolerances: tuple[float, float, float]

    @cached_property
    def duals(self) -> dict[str, Doubles]:
        """`rows`, `row_multipliers` and `reduced_costs`. They are computed when they are first wanted."""
        found = _core.duals(self.model._native, self.values, self.tolerances)
        return {key: np.array(values) for key, values in found.items()}


class _KeepsModel:
    """A slot that is no field, so that `dataclasses.asdict` of an outcome stays plain data."""

    __slots__ = ("_solved",)
    _solved: Solved


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Outcome(_KeepsModel):
    """How a search ended. Values are in the model's own sense. Later changes to the model do not affect it.

    No solution is better than `bound`, which may be infinite. `solution` has every variable by name.
    `message` says why a status is `unknown`, and `bihull.explain` why it is `infeasible`.
    `proof_error` says why a proof that was asked for was not written.
    """

    status: Literal[
        "optimal",
        "infeasible",
        "unbounded",
        "time_limit",
        "node_limit",
        "memory_limit",
        "interrupted",
        "unknown",
    ]
    objective: float | None
    bound: float
    gap: float | None
    nodes: int
    seconds: float
    solution: dict[str, float] | None
    message: str | None
    proof_error: str | None = None

    @property
    def solutions(self) -> list[Solution]:
        """Up to as many solutions as `solve` was asked for, best first."""
        if self.solution is None or self.objective is None:
            return []
        found = self._solved.solutions if hasattr(self, "_solved") else []
        return list(found) or [Solution(objective=self.objective, solution=self.solution)]

    @overload
    def value(self, expr: Expr) -> float: ...

    @overload
    def value(self, expr: ExprArray) -> Doubles: ...

    def value(self, expr: Expr | ExprArray) -> float | Doubles:
        """The value of a variable, an expression or an array of them at the solution. Without one, ValueError."""
        return _value(expr, self._best())

    @overload
    def dual(self, row: Row | str) -> float: ...

    @overload
    def dual(self, row: RowArray | Iterable[Row]) -> Doubles: ...

    def dual(self, row: Row | str | RowArray | Iterable[Row]) -> float | Doubles:
        """The slope of the objective in a row's side, for a row, its name, or an array or a list of rows.

        It is local: it holds near this solution, with the integers fixed. It is NaN where the slope is not unique or
        not finite. Where the solution has no duals at all, ValueError says why.
        """
        solved = self._with_model()
        row = solved.model.constraint(row) if isinstance(row, str) else row
        indices = np.array([indices_in(solved.model, each) for each in handles(row)], dtype=np.int64)
        duals = solved.duals["rows"][indices]
        return float(duals[0]) if isinstance(row, Row) else duals[0] if isinstance(row, RowArray) else duals

    @overload
    def reduced_cost(self, variable: Variable | str) -> float: ...

    @overload
    def reduced_cost(self, variable: ExprArray | Iterable[Variable]) -> Doubles: ...

    def reduced_cost(self, variable: Variable | str | ExprArray | Iterable[Variable]) -> float | Doubles:
        """The slope of the objective in the bound at which a variable lies, and 0 between its bounds.

        It takes a variable, its name, or an array or a list of variables. All that `dual` says holds here too.
        """
        solved = self._with_model()
        costs = solved.duals["reduced_costs"]
        if isinstance(variable, Variable | str):
            return float(costs[solved.model.variable(variable)._index])
        array = ExprArray(variable)
        return costs[[solved.model.variable(each)._index for each in variables_of(array)]].reshape(array.shape)

    def __repr__(self) -> str:
        objective = "no solution" if self.objective is None else f"objective {self.objective:.9g}"
        facts = [self.status, objective, f"bound {self.bound:.9g}", f"{self.nodes} nodes", f"{self.seconds:.2f} s"]
        return f"<bihull.Outcome: {', '.join(facts)}{f'; {self.message}' if self.message else ''}>"

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return outcome_of, (fields, getattr(self, "_solved", None))

    def _best(self) -> dict[str, float]:
        if self.solution is None:
            raise ValueError(f"there is no solution: the status is {self.status}")
        return self.solution

    def _with_model(self) -> Solved:
        self._best()
        if not hasattr(self, "_solved"):
            raise ValueError("only an outcome that `solve` returned has duals")
        return self._solved


def outcome_of(fields: dict[str, Any], solved: Solved | None) -> Outcome:
    """Stored pickles call this, so its name and arguments must stay."""
    outcome = Outcome(**fields)
    if solved is not None:
        object.__setattr__(outcome, "_solved", solved)
    return outcome


def _value(expr: Expr | ExprArray, solution: Mapping[str, float]) -> float | Doubles:
    if isinstance(expr, ExprArray | np.ndarray):
        expr = ExprArray(expr)
        values = (expr._owner or _core.Model()).values(expr._elements(), solution)
        return np.array(values, dtype=np.float64).reshape(expr.shape)
    expr = as_expr(expr)
    if expr._parts:
        return (expr._owner or _core.Model()).values(expr._native(), solution)[0]
    total = 0.0
    for indices, coefficient in expr._terms.items():
        names = [expr._owner.variable(index)[0] for index in indices] if expr._owner else []
        total += coefficient * math.prod(solution[name] for name in names)
    return total
