"""The exact convex hull of a bounded product z = xy, and a global solver built on it.

`separate`, `separate_batch`, `Hull` and `JointHull` are the oracle. `Model`, `read` and `solve` are the solver,
and `explain` says why a model is infeasible.
The modules `bihull.scip` and `bihull.gurobi` put the hull into those solvers, and `bihull.pyomo` registers the
solver with Pyomo.
"""

import importlib
from typing import TYPE_CHECKING

from . import _numpy_linear, _numpy_shape  # noqa: F401 (they register NumPy's functions)
from ._array import ConstraintArray, ExprArray
from ._core import __version__
from ._explain import Explanation, explain
from ._expr import Constraint, Expr, Variable, quicksum
from ._functions import cos as cos
from ._functions import exp as exp
from ._functions import log as log
from ._functions import log10 as log10
from ._functions import maximum, minimum, sqrt
from ._functions import signpower as signpower
from ._functions import sin as sin
from ._functions import tan as tan
from ._functions import tanh as tanh
from ._joint import JointHull, JointSeparation
from ._model import Model, read
from ._oracle import Hull, Piece, Result, Separation, Separations, Split, separate, separate_batch
from ._outcome import Outcome, Solution
from ._progress import Progress
from ._rows import Row, RowArray
from ._solve import solve
from ._verify import Claim, verify

# exp, log and their like are left out, so that `from bihull import *` does not hide those of math or NumPy.
__all__ = [
    "Claim",
    "Constraint",
    "ConstraintArray",
    "Explanation",
    "Expr",
    "ExprArray",
    "Hull",
    "JointHull",
    "JointSeparation",
    "Model",
    "Outcome",
    "Piece",
    "Progress",
    "Result",
    "Row",
    "RowArray",
    "Separation",
    "Separations",
    "Solution",
    "Split",
    "Variable",
    "__version__",
    "explain",
    "maximum",
    "minimum",
    "quicksum",
    "read",
    "separate",
    "separate_batch",
    "solve",
    "sqrt",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Imports a plugin on first use, since its solver is optional."""
        if name in ("scip", "gurobi", "pyomo"):
            return importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
