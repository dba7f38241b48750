"""Writes and verifies a proof for each of many random models, and tries to pass off false ones.

A model with finite bounds must get a proof of the reported bound, at a node limit too. Where a point is known to meet
the file's decimals exactly, the claim is then raised above its value: that proof must be refused, and so must each
random mutation of it.
"""

import argparse
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from pathlib import Path

from scripts.checks import runner
from scripts.checks.differential import random_model
from scripts.common.expression import Expression, Number, as_poly, total
from scripts.common.files import write
from scripts.common.model import Model
from scripts.common.solvers import VERDICTS, Answer

MUTATIONS = 3
NUMBER = re.compile(r"(?<![\w.])\d+(\.\d+)?(e-?\d+)?")
# The kinds of step that a full run must have written, so that none goes untested.
STEPS = {
    "branch": r"^x[\dx]+ >= \S+ since$",
    "hull cut": r"by hull$",
    "integral objective": r"\*~ ~claim$",
    "odd cycle": r"[LU]x\d+\*[LU]x\d+\*[LU]x\d+",
    "row times bound": r"r\d+\*[LU]?x\d+",
    "split cut": r"^absurd ~f\d+",
    "sum": r"^f\d+: let ",
    "square": r"\)\^2",
    "infeasible": r"^claim infeasible$",
}
FULL_RUN = 200


def tenths(rng: random.Random, most: float) -> float:
    return round(rng.uniform(-most, most), 1) or 1.0


def small(rng: random.Random) -> Model:
    """Of any shape and scale. Some have open bounds, and some no point."""
    return random_model(rng)[0]


def box(rng: random.Random) -> Model:
    """A dense objective over a box, which takes odd cycles, and at times a row."""
    model = Model()
    lowers = [rng.choice([0, 0, -1, 0.3]) for _ in range(rng.randint(6, 10))]
    x = [model.variable(lower, lower + rng.choice([1, 2]), lower == 0) for lower in lowers]
    model.objective = total(u * v * tenths(rng, 9) for u, v in combinations(x, 2))
    model.objective += total((u * u + u) * tenths(rng, 4) for u in x)
    if rng.random() < 0.5:
        model.require(total(x), rng.choice(["<=", "="]), round(sum(lowers) + 2.5, 1))
    return model


def integers(rng: random.Random) -> Model:
    """Knapsacks with a few products, which take rounding cuts, probing and an integral objective."""
    model = Model()
    n = [model.variable(0, rng.choice([1, 1, 7]), integer=True) for _ in range(rng.randint(5, 10))]
    slack = model.variable(0, 2.5)
    for _ in range(rng.randint(2, 4)):
        body = total(u * rng.randint(1, 30) for u in n) + rng.choice([slack, n[0] * n[1], n[2] * n[2]])
        model.require(body, rng.choice(["<=", "<=", "<=", "="]), rng.randint(30, 120))
    unit = Fraction(rng.choice([10, 30, 1]), 10)
    model.objective = total(u * (unit * rng.randint(-9, 2)) for u in [*n, n[0] * n[3]])
    return model


def capped(rng: random.Random) -> Model:
    """Products with bounds of their own, which take the hull's cuts."""
    model = Model(maximize=rng.random() < 0.5)
    x = [model.variable(rng.choice([0, 0.1, -2]), rng.choice([3, 7.3])) for _ in range(rng.randint(3, 7))]
    products = [u * v for u, v in rng.sample(list(combinations(x, 2)), len(x))]
    for product in products:
        model.require(product, rng.choice(["<=", ">="]), round(rng.uniform(1, 4), 2))
    model.require(total(u * rng.randint(1, 3) for u in x), "<=", 5 * len(x))
    model.objective = total(term * tenths(rng, 5) for term in x + products)
    return model


def distances(rng: random.Random) -> Model:
    """Squares of sums, convex and not, which take variables of the proof's own."""
    model = Model()
    x = [model.variable(rng.choice([0, -2]), 3, rng.random() < 0.3) for _ in range(rng.randint(3, 5))]
    sums = [total(u * Fraction(rng.choice([10, -10, 20, 7]), 10) for u in rng.sample(x, 2)) for _ in range(6)]
    for form in sums[:2]:
        model.require(form * form + rng.choice(x), rng.choice(["<=", ">=", "="]), rng.randint(1, 4))
    model.objective = total(form * form for form in sums[2:]) + total(u * tenths(rng, 5) for u in x)
    return model


FAMILIES: dict[str, Callable[[random.Random], Model]] = {
    f.__name__: f for f in (small, box, integers, capped, distances)
}


def decimal(value: Number) -> Fraction | float:
    """The number as the file has it."""
    return Fraction(repr(float(value))) if math.isfinite(value) else float(value)


def exact_value(model: Model, solution: dict[str, float]) -> Fraction | None:
    """The objective, if the solution meets the file's decimals exactly."""
    point = [Fraction(repr(solution[variable.name])) for variable in model.variables]

    def value(body: Expression, is_objective: bool = False) -> Fraction:
        result = Fraction(0)
        for key, a in as_poly(body).terms.items():
            # The file doubles the objective's products.
            factor = 2 if is_objective and len(key) == 2 else 1
            result += Fraction(decimal(factor * a)) / factor * math.prod(point[j] for j in key)
        return result

    ranges = [(v.lower, x, v.upper) for v, x in zip(model.variables, point, strict=True)]
    ranges += [(row.lower, value(row.body), row.upper) for row in model.rows]
    is_point = all(decimal(lower) <= x <= decimal(upper) for lower, x, upper in ranges)
    is_whole = all(x.denominator == 1 for v, x in zip(model.variables, point, strict=True) if v.is_integer)
    return value(model.objective, is_objective=True) if is_point and is_whole else None


def mutated(lines: list[str], rng: random.Random) -> list[str]:
    """With one step changed."""
    index = rng.randrange(next(i for i, line in enumerate(lines) if line.startswith("claim")) + 1, len(lines))
    line = lines[index]
    changes = [
        [],
        [line, line],
        [NUMBER.sub(lambda found: repr(float(found[0]) * rng.choice([1, 1, 0, 0.5, 2])), line)],
        [line.translate(str.maketrans("LU", "UL"))],
        [line.translate(str.maketrans("<>", "><"))],
        [line.partition(" by ")[0] + " by hull"],
    ]
    return lines[:index] + rng.choice(changes) + lines[index + 1 :]


def run(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(word) for word in words], capture_output=True, text=True)


def forgery(binary: str, path: Path, text: str, claim: str, rng: random.Random) -> str | None:
    """What is wrong, if the proof or a mutation of it passes for the false `claim`."""
    lines = [claim if line.startswith("claim") else line for line in text.splitlines()]
    for forged in [lines, *(mutated(lines, rng) for _ in range(MUTATIONS))]:
        path.with_suffix(".false").write_text("\n".join(forged))
        if (code := run(binary, "verify", path, path.with_suffix(".false")).returncode) != 1:
            return f"`{claim}` is false, and verify exits with {code}"
    return None


def check(args: argparse.Namespace, family: str, seed: int) -> runner.Trial:
    rng = random.Random(seed)
    model, events = FAMILIES[family](rng), Counter[str]()
    options = ["--node-limit", str(rng.choice([1, 4, 500, 500, 500]))]
    options += ["--branching", rng.choice(["auto", "product", "factors"])]
    # Without heuristics the cutoff falls late, and the tree is larger.
    options += rng.choice([[], ["--disable", "obbt,local-search,coordinate-search,tabu-search,dives"]])

    def trial(fault: str | None, is_solved: bool = False) -> runner.Trial:
        return runner.Trial(model, options, is_solved, fault, dict(events))

    with tempfile.TemporaryDirectory() as folder:
        path, proof = write(model, Path(folder), "model"), Path(folder, "proof")
        solved = run(args.binary, "solve", path, "--json", "-q", "--proof", proof, *options)
        if solved.returncode != 0:
            is_open = any(math.isinf(v.upper - v.lower) for v in model.variables)
            is_excused = is_open and solved.returncode == 1 and "no proof" in solved.stderr
            is_clean = len(list(Path(folder).iterdir())) == 1 and "status" in solved.stdout
            events["no proof, with an open bound"] += 1
            return trial(None if is_excused and is_clean else solved.stderr.strip())
        answer, text = json.loads(solved.stdout), proof.read_text()
        events.update(name for name, pattern in STEPS.items() if re.search(pattern, text, re.MULTILINE))
        if (verified := run(args.binary, "verify", path, proof)).returncode != 0:
            return trial(verified.stderr.strip())
        claim = next(line for line in text.splitlines() if line.startswith("claim")).split()
        if (None if claim[1] == "infeasible" else float(claim[2])) != answer["bound"]:
            return trial(f"the bound is {answer['bound']}, and the proof has `{' '.join(claim)}`")
        fault = runner.inconsistency(
            Answer(answer["status"], answer["objective"], answer["bound"], 0, 0, answer["solution"], answer)
        )
        if not fault and answer["solution"] and (value := exact_value(model, answer["solution"])) is not None:
            events["false claim"] += 1
            beyond = float(value) + (-1e-9 if model.maximize else 1e-9) * max(1, abs(float(value)))
            fault = forgery(args.binary, path, text, f"claim {claim[1]} {beyond!r}", rng)
        return trial(fault, answer["status"] in VERDICTS)


def main() -> int:
    args = runner.parser(__doc__, FAMILIES, count=400).parse_args()
    wrong, events = runner.run(check, FAMILIES, args)
    is_full = args.count >= FULL_RUN and not args.only
    missing = [name for name in [*STEPS, "false claim"] if is_full and not events[name]]
    if missing:
        print("never tested:", ", ".join(missing))
    return 1 if wrong or missing else 0


if __name__ == "__main__":
    sys.exit(main())
