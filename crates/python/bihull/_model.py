"""The model and its builder."""

import copy
import itertools
import math
import warnings
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._array import (
    ConstraintArray,
    ExprArray,
    Shape,
    Variables,
    flat_bounds,
    from_elements,
    in_order,
    variables_of,
)
from ._expr import Constraint, Expr, Kind, Variable, as_expr, from_native
from ._numbering import Numbering
from ._owner import check_belongs
from ._rows import Row, RowArray, handles, indices_in, numbers_of


class Model:
    """An objective, constraints and logical conditions over continuous and integer variables.

    Bounds of magnitude 1e20 or more are infinite. A NaN or a variable's repeated name raises ValueError.
    Constraints may share a name, with a warning.

    `copy`, the module `copy` and `pickle` give an independent model, which also takes the variables and rows that the
    original had until then.

    >>> model = Model()
    >>> x, y = model.add_variable("x", upper=10), model.add_variable("y", upper=5)
    >>> area = model.add_constraint(x * y <= 4, "area")
    >>> model.maximize(3 * x * y - x - 4 * y)
    >>> area.upper = 6
    >>> area
    <bihull.Row area: -inf <= x*y <= 6>
    >>> model
    <bihull.Model: 2 variables, 1 constraints>
    """

    def __init__(self) -> None:
        self._native = _core.Model()
        self._numbering = Numbering()
        # By index. Each is made when it is first asked for, since most of an array's never are.
        self._variables: dict[int, Variable] = {}

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__.update(self.__dict__, _native=self._native.copy(), _variables={})
        twin._numbering = copy.copy(self._numbering)
        return twin

    def __repr__(self) -> str:
        variables, rows = self._native.size()
        return f"<bihull.Model: {variables} variables, {rows} constraints>"

    def copy(self) -> Self:
        """An independent model. `variable` and `constraint` give its own handles for those of the original."""
        return copy.copy(self)

    @property
    def variables(self) -> list[Variable]:
        """The variables, in the order in which they were added."""
        return [self._variable(index) for index in range(self._native.size()[0])]

    @property
    def constraints(self) -> list[Row]:
        """The rows, in the order in which they were added. Logical conditions are not among them."""
        return [Row(self, number) for number in self._numbering.numbers().tolist()]

    @property
    def objective(self) -> Expr:
        """What is minimised or maximised."""
        return from_native(self._native, self._native.objective_expression())

    @property
    def sense(self) -> Literal["minimize", "maximize"]:
        """The direction of the objective."""
        return "maximize" if self._native.is_maximized() else "minimize"

    @overload
    def variable(self, name: str | Variable) -> Variable: ...

    @overload
    def variable(self, name: ExprArray) -> ExprArray: ...

    def variable(self, name: str | Variable | ExprArray) -> Variable | ExprArray:
        """The variable of this name, or KeyError. Another model's variable or array stands for its names."""
        if isinstance(name, ExprArray):
            return ExprArray([self.variable(each) for each in variables_of(name)]).reshape(name.shape)
        name = name.name if isinstance(name, Variable) else name
        index = self._native.find_variable(name)
        if index is None:
            raise KeyError(name)
        return self._variable(index)

    @overload
    def constraint(self, name: str | Row) -> Row: ...

    @overload
    def constraint(self, name: RowArray) -> RowArray: ...

    def constraint(self, name: str | Row | RowArray) -> Row | RowArray:
        """The first row of this name, or KeyError. For rows of a model that this was copied from, its own."""
        if isinstance(name, Row | RowArray):
            indices_in(self, name)  # It raises an error unless they are here.
            return Row(self, name._number) if isinstance(name, Row) else RowArray(self, name._numbers)
        index = self._native.find_row(name)
        if index is None:
            raise KeyError(name)
        return Row(self, self._numbering.number(index))

    def add_variable(
        self, name: str = "", lower: float = 0.0, upper: float = math.inf, *, kind: Kind = "continuous"
    ) -> Variable:
        """Adds a variable. Without a name it is called `x` and its index.

        One that is semi-continuous or semi-integer may also be 0 outside its bounds.
        """
        return self._variable(self._native.add_variable(name, kind, lower, upper))

    def add_variables(
        self,
        shape: int | Sequence[int],
        name: str = "",
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        *,
        kind: Kind = "continuous",
    ) -> ExprArray:
        """Adds an array of variables, called `name[0]` or `name[0,0]` and so on. The bounds are broadcast."""
        shape = np.broadcast_shapes(shape)
        first = self._native.size()[0]
        native = self._native.add_variables(_names(name, shape), kind, *flat_bounds(lower, upper, shape))
        array = from_elements(self._native, native, shape)
        array._variables = Variables(np.arange(first, first + array.size, dtype=np.int64), self._variable)
        return array

    @overload
    def add_constraint(self, constraint: Constraint, name: str = "") -> Row: ...

    @overload
    def add_constraint(self, constraint: ConstraintArray, name: str = "") -> RowArray: ...

    def add_constraint(self, constraint: Constraint | ConstraintArray, name: str = "") -> Row | RowArray:
        """Adds a constraint such as `x * y <= 4`, or an array of them such as `A @ x <= b`, and returns its handle.

        Without a name a row is called `r` and the number of rows that were added before it.
        """
        first = self._numbering.count
        if isinstance(constraint, ConstraintArray):
            exprs = constraint._exprs
            check_belongs(exprs, self._native)
            names = _names(name, exprs.shape)
            self._warn_if_taken(names)
            names = [given or f"r{number}" for number, given in enumerate(names, first)]
            self._native.add_rows(names, exprs._elements(), constraint._lower, constraint._upper)
            self._numbering.count += exprs.size
            return RowArray(self, first + in_order(exprs.shape))
        terms = _checked(constraint)._expr._sum_in(self._native)
        self._warn_if_taken([name])
        self._native.add_row(name or f"r{first}", terms, constraint._lower, constraint._upper)
        self._numbering.count += 1
        return Row(self, first)

    def remove(self, rows: Row | RowArray | Iterable[Row | RowArray]) -> None:
        """Removes a row, an array of rows or a list of either. The handles of the other rows stay valid."""
        listed = handles(rows)
        indices = [index for each in listed for index in indices_in(self, each).ravel().tolist()]
        numbers = [number for each in listed for number in np.ravel(numbers_of(each)).tolist()]
        self._native.remove_rows(indices)
        self._numbering.remove(np.array(numbers, dtype=np.int64))

    def add_indicator(
        self, switch: Variable, constraint: Constraint, name: str = "", *, when: bool = True
    ) -> None:
        """Adds a constraint that must hold only where the binary `switch` is 1, or 0 with `when=False`."""
        terms, sides = (
            _checked(constraint)._expr._sum_in(self._native),
            (constraint._lower, constraint._upper),
        )
        self._warn_if_taken([name])
        self._native.add_indicator(name, self._index(switch), bool(when), terms, sides)

    def add_sos1(self, variables: Iterable[Variable], name: str = "") -> None:
        """Lets at most one of `variables` differ from zero."""
        self._warn_if_taken([name])
        self._native.add_sos(name, False, self._members(variables))

    def add_sos2(self, variables: Iterable[Variable], name: str = "") -> None:
        """Lets at most two of `variables` differ from zero, and only neighbours in the order given."""
        self._warn_if_taken([name])
        self._native.add_sos(name, True, self._members(variables))

    def add_complementarity(self, expr: Expr, variable: Variable, name: str = "") -> None:
        """Demands that `expr` is 0, or positive with `variable` at its lower bound, or negative at its upper one."""
        self._warn_if_taken([name])
        self._native.add_complementarity(name, as_expr(expr)._sum_in(self._native), self._index(variable))

    def minimize(self, objective: Expr | float) -> None:
        """Replaces the objective with one to minimise."""
        self._native.set_objective(False, as_expr(objective)._sum_in(self._native))

    def maximize(self, objective: Expr | float) -> None:
        """Replaces the objective with one to maximise."""
        self._native.set_objective(True, as_expr(objective)._sum_in(self._native))

    def write(self, path: str | PathLike[str], *, portable: bool = False) -> None:
        """Writes the model to a file whose name ends in `.lp`, `.mps` or `.nl`. What LP or MPS lacks raises ValueError.

        An `.nl` file takes any model, and its names go to a `.col` and a `.row` file beside it. With `portable` it
        avoids the operators and the logic that SCIP does not read.
        """
        self._native.write(path, portable)

    def _warn_if_taken(self, names: list[str]) -> None:
        if any(names) and (taken := self._native.first_taken_name(names)):
            warnings.warn(f"there is already a constraint named `{taken}`", stacklevel=3)

    def _variable(self, index: int) -> Variable:
        if index not in self._variables:
            self._variables[index] = Variable(self._native, index)
        return self._variables[index]

    def _index(self, variable: Variable) -> int:
        if not isinstance(variable, Variable):
            raise TypeError(f"expected a variable, not {type(variable).__name__}")
        check_belongs(variable, self._native)
        return variable._index

    def _members(self, variables: Iterable[Variable]) -> list[tuple[int, float]]:
        return [(self._index(variable), weight) for weight, variable in enumerate(variables, 1)]


def _checked(constraint: Constraint) -> Constraint:
    if not isinstance(constraint, Constraint):
        raise TypeError(f"expected a constraint, not {type(constraint).__name__}")
    return constraint


def _names(name: str, shape: Shape) -> list[str]:
    """The name of each element of an array. Empty ones leave the choice to the model."""
    if not name or not shape:
        return [name] * math.prod(shape)
    subscripts = itertools.product(*(map(str, range(length)) for length in shape))
    return [f"{name}[{','.join(subscript)}]" for subscript in subscripts]


def read(path: str | PathLike[str]) -> Model:
    """Reads an LP, MPS, QPLIB or `.nl` file, gzipped or not.

    Raises OSError if it cannot be opened, and ValueError with the line and the cause if it is malformed.
    Warnings go to the logger `bihull`.
    """
    # Opening it here gives Python's own FileNotFoundError and its kin.
    with open(path, "rb"):
        native = _core.Model.read(path)
    model = Model()
    model._native, model._numbering = native, Numbering(native.row_count())
    return model
