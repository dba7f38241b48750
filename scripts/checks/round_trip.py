"""Writes each model of some folders as .nl, reads that again, and compares the two.

The variables must be the same, and every row and the objective must have the same values at random points. With
--peers scip, SCIP solves the written file and bihull the original, and neither may contradict the other.
It needs the Python package, and takes models without logic or semi-continuous variables.
"""

import math
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import bihull
from scripts.common import flags
from scripts.common.solvers import GAP, Answer, Peer, installed_peers

POINTS = 20
# Relative to the larger value, or to 1. Sums are added in another order.
VALUE_TOLERANCE = 1e-9
# Random values of a variable without bounds lie in a range of this width.
WIDTH = 10.0


def random_point(model: bihull.Model, rng: random.Random) -> bihull.Solution:
    def value(variable: bihull.Variable) -> float:
        lower = variable.lower if variable.lower > -math.inf else min(variable.upper - WIDTH, 0.0)
        return rng.uniform(lower, variable.upper if variable.upper < math.inf else lower + WIDTH)

    return bihull.Solution(objective=0.0, solution={variable.name: value(variable) for variable in model.variables})


def agree(first: float, second: float) -> bool:
    is_undefined = math.isnan(first) and math.isnan(second)
    return is_undefined or math.isclose(first, second, rel_tol=VALUE_TOLERANCE, abs_tol=VALUE_TOLERANCE)


def described(model: bihull.Model) -> dict[str, tuple[bool, float, float]]:
    return {v.name: (v.kind == "continuous", v.lower, v.upper) for v in model.variables}


def slacks(model: bihull.Model, names: list[str]) -> bihull.ExprArray:
    """The objective, and how far each row is from each of its finite sides."""
    rows = [model.constraint(name) for name in names]
    distances = [row.expr - side for row in rows for side in (row.lower, row.upper) if math.isfinite(side)]
    return bihull.ExprArray([model.objective, *distances])


def difference(model: bihull.Model, again: bihull.Model) -> str | None:
    if described(model) != described(again) or model.sense != again.sense:
        return "the variables or the sense differ"
    names = [row.name for row in model.constraints]
    if sorted(names) != sorted(row.name for row in again.constraints):
        return "the rows' names differ"
    ours, theirs = slacks(model, names), slacks(again, names)
    if ours.shape != theirs.shape:
        return "the rows' sides differ"
    rng = random.Random(0)
    for point in (random_point(model, rng) for _ in range(POINTS)):
        for first, second in zip(point.value(ours), point.value(theirs), strict=True):
            if not agree(first, second):
                return f"a value of {first} has become {second}"
    return None


def contradicts(answer: Answer, other: Answer, sign: float) -> bool:
    """Whether `other` has a point that `answer` rules out."""
    if other.objective is None or answer.status == "infeasible" or answer.bound is None:
        return other.objective is not None and answer.status == "infeasible"
    return sign * (answer.bound - other.objective) > 3 * GAP * max(1, abs(other.objective))


def judged(path: Path, peers: list[Peer], time_limit: float) -> tuple[str, str | None]:
    """What was shown, or else the fault."""
    model = bihull.read(path)
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder) / "model.nl"
        model.write(written)
        if fault := difference(model, bihull.read(written)):
            return "wrong", fault
        if not peers:
            return "read back the same", None
        model.write(written, portable=True)
        theirs = peers[0].run(written, time_limit)
    if theirs.status == "refused":
        return "wrong", f"{peers[0].name} does not read it"
    outcome = bihull.solve(model, time_limit=time_limit, threads=1)
    ours, sign = Answer(outcome.status, outcome.objective, outcome.bound), 1 if model.sense == "minimize" else -1
    if contradicts(ours, theirs, sign) or contradicts(theirs, ours, sign):
        return "disputed", f"bihull has {ours.summary()}, and {peers[0].name} {theirs.summary()}"
    return "read back, same optimum" if ours.is_solved and theirs.is_solved else "read back, no contradiction", None


def main() -> None:
    parser = flags.parser(__doc__, only="", peers=[], time_limit=2.0)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    if set(args.peers) - {"scip"}:
        parser.error("of the peers only SCIP reads .nl")
    peers = installed_peers(args.peers)
    suffixes = (".lp", ".mps", ".qplib", ".nl", ".gz")
    paths = [str(path) for folder in args.folders for path in sorted(folder.iterdir()) if path.suffix in suffixes]
    counts: Counter[str] = Counter()
    faults = 0
    for path in flags.matching(paths, args.only):
        verdict, fault = judged(Path(path), peers, args.time_limit)
        counts[verdict] += 1
        if fault:
            faults += 1
            print(f"{path}: {fault}", flush=True)
    for verdict, count in sorted(counts.items()):
        print(f"{count:9} {verdict}")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
