"""The hull as a callback for Gurobi. Needs `gurobipy`, the extra `gurobi`."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from ._lift import Lifted, Row
from ._plugin import LEAST_DEPTH, LONGEST_ROW, Backoff, Products

__all__ = ["callback", "read"]

_KINDS = {"continuous": GRB.CONTINUOUS, "integer": GRB.INTEGER, "binary": GRB.BINARY}


def callback(
    products: Iterable[Sequence[gurobipy.Var | gurobipy.MVar]],
) -> Callable[[gurobipy.Model, int], None]:
    """A callback for `Model.optimize` that cuts with the hull of each product, and with the joint hulls.

    `products` lists variables `(x, y, z)` of a model that itself enforces z = xy. Gurobi shows a callback no
    node bounds, so the cuts rest on the variables' own `LB` and `UB`: give z its bounds there, not in rows.
    Set the parameter `PreCrush` to 1, or Gurobi may ignore the cuts. Your own callback can call this one.

    Matrix variables stand for a product in each entry, and are broadcast as in `z == x * y`.
    """
    listed = Products(_entries(products), gurobipy.Var, id)
    linked, fingerprint, backoff = listed, None, Backoff()

    def add_cuts(model: gurobipy.Model, where: int) -> None:
        nonlocal linked, fingerprint
        if where != GRB.Callback.MIPNODE or not listed.variables or not backoff.is_due():
            return
        if model.cbGet(GRB.Callback.MIPNODE_STATUS) != GRB.OPTIMAL:
            return
        if not model.Params.PreCrush:
            warnings.warn("set PreCrush to 1, or Gurobi may ignore the hull's cuts", stacklevel=2)
        if model.NumScenarios:
            warnings.warn("the hull adds no cuts to a model with scenarios", stacklevel=2)
            return
        # The rows may change between two solves.
        if fingerprint != model.Fingerprint:
            linked, fingerprint = listed.with_rows(_rows(model, listed.variables)), model.Fingerprint
        variables = linked.variables
        lower, upper = _bounds(model, variables)
        values = model.cbGetNodeRel(variables)
        cuts = linked.native.cuts(lower, upper, values, model.Params.FeasibilityTol, LEAST_DEPTH)
        for entries, rhs in cuts:
            terms = gurobipy.LinExpr([(a, variables[column]) for column, a in entries])
            model.cbCut(terms, GRB.GREATER_EQUAL, rhs)
        backoff.record(bool(cuts))

    return add_cuts


def _entries(products: Iterable[Any]) -> Iterator[Any]:
    """The products, with those of matrix variables taken apart. Malformed ones pass, for `Products` to refuse."""
    for product in products:
        # Three entries of one matrix variable are far likelier a forgotten pair of brackets than a product.
        if isinstance(product, gurobipy.MVar):
            raise TypeError(f"a product is three variables (x, y, z), not {product!r}")
        parts = tuple(product) if isinstance(product, Iterable) else ()
        if not any(isinstance(part, gurobipy.MVar) for part in parts):
            yield parts or product
            continue
        arrays = [np.array(p.tolist() if isinstance(p, gurobipy.MVar) else p, dtype=object) for p in parts]
        yield from zip(*(array.flat for array in np.broadcast_arrays(*arrays)), strict=True)


def _rows(
    model: gurobipy.Model, variables: list[gurobipy.Var]
) -> Iterator[tuple[list[gurobipy.Var], list[float], float, float]]:
    """The short linear constraints that hold one of the variables."""
    constraints = {}
    for column in map(model.getCol, variables):
        constraints.update({row.index: row for row in map(column.getConstr, range(column.size()))})
    for constraint in constraints.values():
        terms = model.getRow(constraint)
        places = range(terms.size())
        if len(places) <= LONGEST_ROW:
            lower = -math.inf if constraint.Sense == GRB.LESS_EQUAL else constraint.RHS
            upper = math.inf if constraint.Sense == GRB.GREATER_EQUAL else constraint.RHS
            yield list(map(terms.getVar, places)), list(map(terms.getCoeff, places)), lower, upper


def _bounds(model: gurobipy.Model, variables: list[gurobipy.Var]) -> tuple[list[float], list[float]]:
    """The bounds as they are now, since they may change between two solves."""
    lower, upper = model.getAttr("LB", variables), model.getAttr("UB", variables)
    for column, kind in enumerate(model.getAttr("VType", variables)):
        # Such a variable may also be zero, whatever its bounds say.
        if kind in (GRB.SEMICONT, GRB.SEMIINT):
            lower[column], upper[column] = min(lower[column], 0.0), max(upper[column], 0.0)
    return lower, upper


def read(
    path: str | PathLike[str], env: gurobipy.Env | None = None
) -> tuple[gurobipy.Model, Callable[[gurobipy.Model, int], None]]:
    """Reads a file as `bihull.read` does, and returns a Gurobi model and the callback to optimise it with.

    Each product outside a convex row gets a variable, named after its factors and bounded by the rows in
    which it is the only product. The file's variables keep their names and come first. `PreCrush` is set.
    """
    lifted = Lifted(path)
    model = gurobipy.Model(env=env)
    model.Params.PreCrush = 1
    variables = [
        model.addVar(column.lower, column.upper, vtype=_KINDS[column.kind], name=column.name)
        for column in lifted.columns
    ]

    def expr(row: Row) -> gurobipy.LinExpr | gurobipy.QuadExpr:
        linear = gurobipy.LinExpr([(a, variables[x]) for x, a in row.linear])
        if not row.quadratic:
            return linear
        return linear + gurobipy.quicksum(a * variables[x] * variables[y] for x, y, a in row.quadratic)

    for row in lifted.rows:
        if row.lower == row.upper:
            model.addConstr(expr(row) == row.lower, row.name)
            continue
        if math.isfinite(row.lower):
            model.addConstr(expr(row) >= row.lower, row.name)
        if math.isfinite(row.upper):
            model.addConstr(expr(row) <= row.upper, row.name)
    products = [(variables[x], variables[y], variables[z]) for x, y, z in lifted.products]
    for x, y, z in products:
        model.addConstr(x * y - z == 0)
    model.setObjective(
        expr(lifted.objective) + lifted.constant, GRB.MAXIMIZE if lifted.maximize else GRB.MINIMIZE
    )
    model.update()
    return model, callback(products)
