"""bihull as a solver for Pyomo. Importing this registers the name `bihull` with both of Pyomo's interfaces.

    import bihull.pyomo
    results = pyomo.environ.SolverFactory("bihull").solve(model, timelimit=60)
    results = pyomo.contrib.solver.common.factory.SolverFactory("bihull").solve(model, time_limit=60)

The solver's options are the keyword arguments of `bihull.solve`.
"""

from pyomo.contrib.solver.common.factory import SolverFactory

from ._legacy import LegacyBihull
from ._solver import Bihull

__all__ = ["Bihull", "LegacyBihull"]

SolverFactory.register("bihull", doc="The global solver bihull")(Bihull, LegacyBihull)
