"""Runs bihull, SCIP and Gurobi, and gives their answers one form."""

import importlib.util
import json
import math
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scripts.common.files import file_format, file_text, write
from scripts.common.model import INF, Model

# bihull's defaults, which the peers are given too.
GAP, ABSOLUTE_GAP = 1e-4, 1e-6
VERDICTS = ("optimal", "infeasible", "unbounded")
# Seconds past the time limit after which a run has hung.
PATIENCE = 30
# A starred line of the progress table: time, nodes, open nodes and objective.
INCUMBENT_LINE = re.compile(r"^\* *([\d.]+)s +\S+ +\S+ +(\S+)", re.MULTILINE)


@dataclass(frozen=True)
class Answer:
    # One of the `VERDICTS`, "failed", "refused" by a peer's reader or licence, or the solver's word for a limit.
    status: str
    objective: float | None = None
    bound: float | None = None
    nodes: int = 0
    # Wall-clock, with reading.
    seconds: float = 0.0
    solution: dict[str, float] | None = None
    # All of bihull's JSON, or the "message" of a failure.
    details: dict[str, Any] = field(default_factory=dict)
    # The time and the objective of each of bihull's incumbents, if they were asked for.
    incumbents: Sequence[tuple[float, float]] = ()

    @property
    def is_solved(self) -> bool:
        return self.status in VERDICTS

    @property
    def lower_bound(self) -> float:
        """What is claimed of a model that minimises."""
        return INF if self.status == "infeasible" else -INF if self.bound is None else self.bound

    def point(self, model: Model) -> list[float]:
        """Empty if there is no solution, and with NaN for a missing value."""
        if not self.solution:
            return []
        # An .nl file has no names.
        names = list(self.solution) if file_format(model) == "nl" else [v.name for v in model.variables]
        values = [self.solution.get(name) for name in names]
        return [math.nan if value is None else value for value in values]

    def negated(self) -> "Answer":
        """The answer for the opposite objective in the opposite sense."""
        return replace(self, objective=self.objective and -self.objective, bound=self.bound and -self.bound)

    def summary(self) -> "Answer":
        """Without the parts that grow with the model."""
        details = {key: value for key, value in self.details.items() if key in ("gap", "message")}
        return replace(self, solution=None, details=details)

    def disagrees_with(self, other: "Answer") -> bool:
        """Both are solved, to different values."""
        a, b = self.objective, other.objective
        agree = a == b if a is None or b is None else abs(a - b) <= 3 * GAP * max(1, abs(a))
        return self.is_solved and other.is_solved and not agree


def run_bihull(
    binary: str,
    model: Model | Path,
    time_limit: float,
    options: Sequence[str] = (),
    command: str = "solve",
    with_incumbents: bool = False,
) -> Answer:
    """On one thread, unless the options say otherwise."""
    source = [str(model)] if isinstance(model, Path) else ["-", "--format", file_format(model)]
    text = "" if isinstance(model, Path) else file_text(model)
    words = [binary, command, *source, "--json", "--time-limit", str(time_limit), *options]
    words += [] if with_incumbents else ["-q"]
    words += [] if "--threads" in options else ["--threads", "1"]
    started, timeout = time.perf_counter(), time_limit + PATIENCE
    try:
        done = subprocess.run(words, input=text, capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return Answer("failed", seconds=timeout, details={"message": "hung"})
    seconds = time.perf_counter() - started
    if done.returncode != 0 or "panicked" in done.stderr:
        message = done.stderr.strip()[-300:] or f"exit code {done.returncode}"
        return Answer("failed", seconds=seconds, details={"message": message})
    result = json.loads(done.stdout)
    objective, bound, solution = (result.get(key) for key in ("objective", "bound", "solution"))
    status, nodes = result["status"], result.get("nodes", 0)
    incumbents = [(float(when), float(value)) for when, value in INCUMBENT_LINE.findall(done.stderr)]
    return Answer(status, objective, bound, nodes, seconds, solution, result, incumbents)


def random_options(rng: random.Random, threads: list[str]) -> list[str]:
    choices = {
        "--engine": ["auto", "simplex", "clarabel"],
        "--branching": ["auto", "product", "factors"],
        "--cuts": ["hull", "hull", "mccormick"],
        "--threads": threads,
    }
    return [word for flag, values in choices.items() for word in (flag, rng.choice(values))]


def optimize_scip(scip: Any, time_limit: float) -> Answer:
    """Solves a loaded PySCIPOpt model."""
    scip.setParams({"limits/time": time_limit, "limits/gap": GAP, "limits/absgap": ABSOLUTE_GAP})
    try:
        scip.optimize()
    except Exception as error:  # PySCIPOpt raises nothing narrower.
        return Answer("failed", details={"message": str(error)})
    status = scip.getStatus().replace("gaplimit", "optimal")
    objective = scip.getObjVal() if scip.getNSols() else None
    return Answer(status, objective, scip.getDualbound(), scip.getNTotalNodes())


def run_scip(model: Model | Path, time_limit: float, parameters: dict[str, int] | None = None) -> Answer:
    import pyscipopt

    with tempfile.TemporaryDirectory() as folder:
        path = model if isinstance(model, Path) else write(model, Path(folder), "model")
        started = time.perf_counter()
        scip = pyscipopt.Model()
        scip.hideOutput()
        try:
            scip.readProblem(str(path))
        except OSError:
            return Answer("refused")
    scip.setParams(parameters or {})
    answer = replace(optimize_scip(scip, time_limit), seconds=time.perf_counter() - started)
    if answer.objective is None:
        return answer
    best = scip.getBestSol()
    return replace(answer, solution={variable.name: best[variable] for variable in scip.getVars()})


def gurobi_environment(time_limit: float) -> Any:
    import gurobipy

    limits = {"TimeLimit": time_limit, "MIPGap": GAP, "MIPGapAbs": ABSOLUTE_GAP}
    return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, **limits})


def optimize_gurobi(gurobi: Any, callback: Any = None) -> Answer:
    """Solves a loaded gurobipy model."""
    gurobi.optimize(callback)
    status = {2: "optimal", 3: "infeasible", 5: "unbounded"}.get(gurobi.Status, "open")
    objective = gurobi.ObjVal if gurobi.SolCount else None
    return Answer(status, objective, getattr(gurobi, "ObjBound", None), int(gurobi.NodeCount))


def run_gurobi(path: Path, time_limit: float) -> Answer:
    import gurobipy

    started = time.perf_counter()
    try:
        with gurobi_environment(time_limit) as environment, gurobipy.read(str(path), environment) as gurobi:
            return replace(optimize_gurobi(gurobi), seconds=time.perf_counter() - started)
    except gurobipy.GurobiError:
        return Answer("refused")


def run_copt(path: Path, time_limit: float) -> Answer:
    import coptpy
    from coptpy import COPT

    started = time.perf_counter()
    quiet = coptpy.EnvrConfig()
    quiet.set("nobanner", "1")
    copt = coptpy.Envr(quiet).createModel()
    limits = [("TimeLimit", time_limit), ("RelGap", GAP), ("AbsGap", ABSOLUTE_GAP)]
    for name, value in [("Logging", 0), ("Threads", 1), ("NonConvex", 2), *limits]:
        copt.setParam(name, value)
    try:
        copt.read(str(path))
        copt.solve()
    except coptpy.CoptError:
        return Answer("refused")
    verdicts = {COPT.OPTIMAL: "optimal", COPT.INFEASIBLE: "infeasible", COPT.UNBOUNDED: "unbounded"}
    objective = copt.getAttr("ObjVal") if copt.getAttr("HasSol") else None
    nodes = int(copt.getAttr("NodeCnt"))
    # A convex model has no tree, and so no bound but its optimum.
    bound = objective if copt.status == COPT.OPTIMAL and not nodes else copt.getAttr("ObjBound")
    return Answer(verdicts.get(copt.status, "open"), objective, bound, nodes, time.perf_counter() - started)


@dataclass(frozen=True)
class Peer:
    name: str
    package: str
    run: Callable[[Path, float], Answer]


PEERS = {
    "scip": Peer("SCIP", "pyscipopt", run_scip),
    "gurobi": Peer("Gurobi", "gurobipy", run_gurobi),
    "copt": Peer("COPT", "coptpy", run_copt),
}


def installed_peers(keys: list[str]) -> list[Peer]:
    missing = [key for key in keys if not importlib.util.find_spec(PEERS[key].package)]
    for key in missing:
        print(f"{PEERS[key].name} is left out: {PEERS[key].package} is not installed", file=sys.stderr)
    return [PEERS[key] for key in keys if key not in missing]
