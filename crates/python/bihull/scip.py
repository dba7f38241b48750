"""The hull as a separator and a branching rule for SCIP. Needs PySCIPOpt, the extra `scip`."""

import math
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

import pyscipopt
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, SCIP_STAGE, Variable

from ._lift import Lifted, Row
from ._plugin import LEAST_DEPTH, Backoff, Products

__all__ = ["attach", "read"]

_NAME = "bihull"
# Ahead of SCIP's own separators, and of the constraints that would branch.
_PRIORITY = 100_000


def attach(model: pyscipopt.Model, products: Iterable[Sequence[Variable]], *, branch: bool = False) -> None:
    """Adds a separator that cuts with the hull of each product, at every node and on the node's bounds.

    `products` lists variables `(x, y, z)` of `model`, which must itself enforce z = xy. Call this once,
    before solving. With `branch`, SCIP splits z at its volume-minimising point where that is promising.
    SCIP knows the separator as `bihull`, in its parameters and statistics.
    """
    if model.getStage() != SCIP_STAGE.PROBLEM:
        raise ValueError("attach the hull before solving, or after freeTransform()")
    if f"separating/{_NAME}/freq" in model.getParams():
        raise ValueError("the hull is already attached to this model")
    listed = Products(products, Variable, Variable.ptr)
    own = {variable.ptr() for variable in model.getVars()}
    if not all(variable.ptr() in own for variable in listed.variables):
        raise ValueError("a product has a variable that is not in this model")
    for variable in listed.variables:
        # SCIP keeps node bounds for a fixed or aggregated variable, but not for a multi-aggregated one.
        model.markDoNotMultaggrVar(variable)
    model.includeSepa(_Separator(listed), _NAME, "the hull of a bounded product", _PRIORITY, freq=1)
    # By default SCIP calls a separator at exponentially fewer depths.
    model.setParam(f"separating/{_NAME}/expbackoff", 1)
    if branch:
        model.includeConshdlr(
            _Brancher(listed), _NAME, "the volume-minimising split", enfopriority=_PRIORITY, needscons=False
        )


def read(path: str | PathLike[str], *, branch: bool = False) -> pyscipopt.Model:
    """Reads a file as `bihull.read` does, into a SCIP model with the hull attached.

    Each product outside a convex row gets a variable, named after its factors and bounded by the rows in
    which it is the only product. The file's variables keep their names and come first.
    """
    lifted = Lifted(path)
    objective = lifted.objective
    if objective.quadratic:
        # SCIP's objective is linear, so a variable stands for the rest.
        rest = lifted.add_free_column("quadratic_objective")
        lifted.rows.append(
            Row("objective", [(rest, -1.0)], objective.quadratic, objective.lower, objective.upper)
        )
        objective = Row("objective", [*objective.linear, (rest, 1.0)], [], objective.lower, objective.upper)

    model = pyscipopt.Model()
    variables = [
        model.addVar(column.name, column.kind[0].upper(), _finite(column.lower), _finite(column.upper))
        for column in lifted.columns
    ]

    def expr(row: Row) -> Any:
        linear = pyscipopt.quicksum(a * variables[x] for x, a in row.linear)
        return linear + pyscipopt.quicksum(a * variables[x] * variables[y] for x, y, a in row.quadratic)

    for row in lifted.rows:
        model.addCons(pyscipopt.ExprCons(expr(row), _finite(row.lower), _finite(row.upper)), row.name)
    products = [(variables[x], variables[y], variables[z]) for x, y, z in lifted.products]
    for x, y, z in products:
        model.addCons(x * y - z == 0, z.name)
    model.setObjective(expr(objective) + lifted.constant, "maximize" if lifted.maximize else "minimize")
    attach(model, products, branch=branch)
    return model


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _node(variables: list[Variable]) -> tuple[list[float], list[float], list[float]]:
    """The local bounds and the LP's solution."""
    return (
        list(map(Variable.getLbLocal, variables)),
        list(map(Variable.getUbLocal, variables)),
        list(map(Variable.getLPSol, variables)),
    )


class _Separator(pyscipopt.Sepa):  # type: ignore[misc]
    def __init__(self, products: Products[Variable]) -> None:
        self._products = products

    def sepainitsol(self) -> None:
        # SCIP calls this after each presolve, so after a restart too.
        self._variables = [self.model.getTransformedVar(variable) for variable in self._products.variables]
        self._backoff = Backoff()

    def sepaexeclp(self) -> dict[str, Any]:
        if not self._backoff.is_due():
            return {"result": SCIP_RESULT.DIDNOTRUN}
        model, result = self.model, SCIP_RESULT.DIDNOTFIND
        is_local = model.getDepth() > 0
        cuts = self._products.native.cuts(*_node(self._variables), model.feastol(), LEAST_DEPTH)
        for product, coefficients, rhs in cuts:
            row = model.createEmptyRowSepa(self, _NAME, lhs=rhs, rhs=None, local=is_local)
            model.cacheRowExtensions(row)
            for column, coefficient in zip(self._products.columns[product], coefficients, strict=True):
                model.addVarToRow(row, self._variables[column], coefficient)
            model.flushRowExtensions(row)
            if model.isCutEfficacious(row):
                result = SCIP_RESULT.CUTOFF if model.addCut(row) else SCIP_RESULT.SEPARATED
            model.releaseRow(row)
            if result == SCIP_RESULT.CUTOFF:
                break
        self._backoff.record(result != SCIP_RESULT.DIDNOTFIND)
        return {"result": result}


class _Brancher(pyscipopt.Conshdlr):  # type: ignore[misc]
    """A handler without constraints, because SCIP's nonlinear constraints branch without asking any rule."""

    def __init__(self, products: Products[Variable]) -> None:
        self._products = products

    def consinitsol(self, constraints: object) -> None:
        self._variables = [self.model.getTransformedVar(variable) for variable in self._products.variables]

    def consenfolp(self, *_: object) -> dict[str, Any]:
        model = self.model
        # Fractional integers come first.
        if model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL or model.getNLPBranchCands():
            return {"result": SCIP_RESULT.FEASIBLE}
        for product, at in self._products.native.splits(*_node(self._variables), model.feastol()):
            z = self._variables[self._products.columns[product][2]]
            is_interior = model.isFeasLT(z.getLbLocal(), at) and model.isFeasLT(at, z.getUbLocal())
            if is_interior and z.getStatus() in ("COLUMN", "AGGREGATED"):
                model.branchVarVal(z, at)
                return {"result": SCIP_RESULT.BRANCHED}
        return {"result": SCIP_RESULT.FEASIBLE}

    def conscheck(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE}

    consenfops = consenforelax = conscheck

    def conslock(self, *_: object) -> None:
        """No constraint, so no variable to lock."""
