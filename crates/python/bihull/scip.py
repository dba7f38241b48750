"""The hull as a separator and a branching rule for SCIP. Needs PySCIPOpt, the extra `scip`."""

import ctypes
import math
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import Any

import pyscipopt
from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, SCIP_STAGE, Variable

from . import _core
from ._lift import Lifted, Row
from ._plugin import LEAST_DEPTH, LONGEST_ROW, Backoff, Probation, Products

__all__ = ["attach", "read"]

_NAME = "bihull"
# Ahead of SCIP's own separators, and of the constraints that would branch.
_PRIORITY = 100_000
# A round of cuts passes its trial if it closes this share of the node's gap.
_LEAST_GAIN = 0.1
# The major version of SCIP whose functions the native separator declares.
_NATIVE_VERSION = 10


def attach(
    model: pyscipopt.Model, products: Iterable[Sequence[Variable]] | None = None, *, branch: bool = False
) -> None:
    """Adds a separator that cuts with the hull of each product and with the joint hulls, on each node's bounds.

    Call this once, before solving. Where cuts do not raise the bound, none are added. SCIP knows the separator
    as `bihull`, in its parameters and statistics.

    Without `products`, it works on any model, with the products that SCIP itself finds. That needs SCIP 10,
    and raises `RuntimeError` where the native separator cannot be loaded.

    `products` lists variables `(x, y, z)` of `model`, which must itself enforce z = xy. The joint hulls then use
    the model's linear constraints. With `branch`, SCIP splits z at its volume-minimising point where that is
    promising.
    """
    if model.getStage() != SCIP_STAGE.PROBLEM:
        raise ValueError("attach the hull before solving, or after freeTransform()")
    if f"separating/{_NAME}/freq" in model.getParams():
        raise ValueError("the hull is already attached to this model")
    if products is None:
        if branch:
            raise ValueError("branch=True needs a list of products")
        _include_native(model)
        return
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


def _include_native(model: pyscipopt.Model) -> None:
    advice = "list the products, or use bihull.scip.read"
    version = model.getMajorVersion()
    if version != _NATIVE_VERSION:
        raise RuntimeError(f"the native separator needs SCIP {_NATIVE_VERSION}, not {version}: {advice}")
    try:
        # A search in PySCIPOpt's module goes on into the very SCIP that it is linked with.
        library = ctypes.CDLL(pyscipopt.scip.__file__)
        _core.include_scip_separator(
            model.to_ptr(give_ownership=False), lambda name: ctypes.addressof(ctypes.c_char.in_dll(library, name))
        )
    except (OSError, ValueError) as error:
        raise RuntimeError(f"the native separator cannot reach SCIP's functions ({error}): {advice}") from error


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _node(variables: list[Variable]) -> tuple[list[float], list[float], list[float]]:
    """The local bounds and the LP's solution."""
    return (
        list(map(Variable.getLbLocal, variables)),
        list(map(Variable.getUbLocal, variables)),
        list(map(Variable.getLPSol, variables)),
    )


def _rows(model: pyscipopt.Model) -> Iterator[tuple[list[Variable], list[float], float, float]]:
    """The short linear constraints of the original problem that every solution meets."""
    for constraint in model.getConss(transformed=False):
        is_firm = constraint.isLinear() and constraint.isChecked() and not constraint.isModifiable()
        if not is_firm or model.getConsNVars(constraint) > LONGEST_ROW:
            continue
        variables = model.getConsVars(constraint)
        # SCIP does not keep the bounds of a multi-aggregated variable.
        if all(model.getTransformedVar(variable).getStatus() != "MULTAGGR" for variable in variables):
            yield variables, model.getConsVals(constraint), model.getLhs(constraint), model.getRhs(constraint)


class _Separator(pyscipopt.Sepa):  # type: ignore[misc]
    def __init__(self, products: Products[Variable]) -> None:
        self._listed = products

    def sepainitsol(self) -> None:
        # SCIP calls this after each presolve, so after a restart too.
        self._products: Products[Variable] | None = None
        self._backoff, self._probation = Backoff(), Probation()

    def sepaexeclp(self) -> dict[str, Any]:
        model = self.model
        if not (self._probation.is_due() and self._backoff.is_due()):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        rows = self._find_rows()
        self._backoff.record(bool(rows))
        result = SCIP_RESULT.DIDNOTFIND
        if rows and (self._probation.is_trusted() or self._passes_trial(rows)):
            is_cutoff = any(model.addCut(row) for row in rows)
            result = SCIP_RESULT.CUTOFF if is_cutoff else SCIP_RESULT.SEPARATED
        for row in rows:
            model.releaseRow(row)
        return {"result": result}

    def _find_rows(self) -> list[Any]:
        """The cuts that SCIP finds efficacious, as rows that the caller must release."""
        model, rows = self.model, []
        if self._products is None:
            self._products = self._listed.with_rows(_rows(model))
            self._variables = [model.getTransformedVar(variable) for variable in self._products.variables]
        for entries, rhs in self._products.native.cuts(*_node(self._variables), model.feastol(), LEAST_DEPTH):
            row = model.createEmptyRowSepa(self, _NAME, lhs=rhs, rhs=None, local=model.getDepth() > 0)
            model.cacheRowExtensions(row)
            for column, coefficient in entries:
                model.addVarToRow(row, self._variables[column], coefficient)
            model.flushRowExtensions(row)
            if model.isCutEfficacious(row):
                rows.append(row)
            else:
                model.releaseRow(row)
        return rows

    def _passes_trial(self, rows: list[Any]) -> bool:
        """Tries the rows in a dive, which leaves SCIP's LP as it was, and says whether they raise its bound enough."""
        model = self.model
        if model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return True
        before = model.getLPObjVal()
        # A poor solution, or none, says little of the gap.
        gap = min(model.getCutoffbound() - before, max(abs(before), 1.0))
        model.startDive()
        for row in rows:
            model.addRowDive(row)
        has_failed, is_cutoff = model.solveDiveLP()
        is_solved = not has_failed and model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL
        has_paid = bool(is_cutoff or (is_solved and model.getLPObjVal() - before >= _LEAST_GAIN * gap))
        model.endDive()
        self._probation.record(has_paid)
        return has_paid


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
