#!/usr/bin/env python3
"""Solve seeded random models with ratios, powers, roots and logic, and look for a claim that a point refutes.

Each model has a planted point, often at zero or next to a pole, and sides that this point meets. The script evaluates
the model itself. It checks the solver's solution, and tests the bound and any claim of infeasibility against the
planted point and against the best that sampling and a local search find. A claim of unboundedness must be borne out by
ever better solutions in ever larger boxes.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from expression_model import INF, Model, Point, lp_text, nl_text
from rewritten_families import FAMILIES, Generator

FEASIBILITY = 1.01e-6
BOUND_SLACK = 1e-6


@dataclass(frozen=True)
class Answer:
    status: str
    bound: float = -INF
    objective: float = INF
    point: Point | None = None


def solve(model: Model, program: str, options: list[str], keep: Path | None = None) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        path = (keep or Path(folder) / "model").with_suffix(".lp" if model.semi else ".nl")
        path.write_text(lp_text(model) if model.semi else nl_text(model))
        done = subprocess.run(
            [program, "solve", str(path), "--json", "-qq", *options], capture_output=True, text=True
        )
    if done.returncode != 0:
        return Answer(f"failed: {done.stderr.strip()}")
    result = json.loads(done.stdout)
    bound = INF if result["status"] == "infeasible" else -INF if result["bound"] is None else result["bound"]
    if result["solution"] is None:
        return Answer(result["status"], bound)
    return Answer(result["status"], bound, result["objective"], list(result["solution"].values()))


def best_found(generator: Generator, starts: list[Point]) -> float:
    """The least objective among exact solutions that random steps from `starts` reach."""
    model, chance = generator.model, generator.random
    is_carried = generator.family == "carried"

    def worth(point: Point) -> float:
        if not is_carried:
            return model.worth(point)
        return replace(model, rows=model.rows[1:], objective=model.rows[0][0].operands[0]).worth(point)

    def stepped(point: Point, index: int) -> float:
        lower, upper = (max(-1e3, min(1e3, bound)) for bound in model.bounds[index])
        step = chance.gauss(0, (upper - lower) * 10 ** -chance.randint(1, 5))
        value = chance.choice(
            [point[index]] * 3 + [point[index] + step] * 3 + [chance.uniform(lower, upper), lower, upper, 0]
        )
        return round(value) if model.is_integer(index) else value

    least = INF
    for best in starts:
        value = worth(best)
        for _ in range(150):
            trial = [stepped(best, index) for index in range(len(best))]
            if (trial_value := worth(trial)) < value:
                best, value = trial, trial_value
        least = min(least, value)
    return least


def fault(generator: Generator, answer: Answer, solve_other: Callable[[Model], Answer]) -> str | None:
    model = generator.model
    if answer.status.startswith("failed"):
        return answer.status
    if answer.point is not None:
        worth = model.worth(answer.point, FEASIBILITY) if len(answer.point) == len(model.bounds) else INF
        # The solver evaluates in twice the precision of this script.
        noise = model.objective.noise(answer.point) if worth < INF else 0
        if not math.isclose(worth, answer.objective, rel_tol=1e-6, abs_tol=1e-6 + noise):
            return f"the solution {answer.point} is worth {worth}, not {answer.objective}"
    if answer.status == "unbounded":
        reach = max(1.0, *map(abs, answer.point or []))
        boxes = (
            [(max(lo, -size), min(hi, size)) for lo, hi in model.bounds]
            for size in (1e1 * reach, 1e3 * reach)
        )
        near, far = (solve_other(replace(model, bounds=box)) for box in boxes)
        is_refuted = "unbounded" in (near.status, far.status) or far.bound >= near.objective - 1e-4 * abs(
            near.objective
        )
        return "called unbounded, but a larger box gains nothing" if is_refuted else None
    allowed_gap = 1.01e-4 * max(0.01, abs(answer.objective), abs(answer.bound))
    if answer.status == "optimal" and not answer.objective - answer.bound <= allowed_gap < INF:
        return f"optimal with the objective {answer.objective} and the bound {answer.bound}"
    best = best_found(generator, [point for point in (generator.planted, answer.point) if point])
    if answer.bound > best + BOUND_SLACK * max(1, abs(best)):
        return f"{answer.status} with the bound {answer.bound}, but a solution is worth {best}"
    return None


def run(arguments: argparse.Namespace, seed: int) -> tuple[str, str, str | None]:
    generator = Generator(seed)
    options = ["--threads", "1", "--node-limit", str(arguments.node_limit), "--time-limit", "5"]
    keep = arguments.keep and arguments.keep / str(seed)
    answer = solve(generator.model, arguments.program, options, keep)
    return (
        generator.family,
        answer.status,
        fault(generator, answer, lambda model: solve(model, arguments.program, options)),
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=600)
    parser.add_argument("--seed", type=int, default=0, help="the first model's")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--node-limit", type=int, default=300)
    parser.add_argument(
        "--program", default=str(Path(__file__).resolve().parents[1] / "target/release/bihull")
    )
    parser.add_argument("--keep", type=Path, help="a folder for the models' files")
    parser.add_argument("--verbose", action="store_true", help="name each model that is left open")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    statuses: dict[str, Counter[str]] = {family: Counter() for family in FAMILIES}
    wrong = 0
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for seed, (family, status, why) in zip(
            seeds, pool.map(partial(run, arguments), seeds, chunksize=20), strict=True
        ):
            statuses[family][status] += 1
            wrong += why is not None
            if why or arguments.verbose and status not in ("optimal", "unbounded"):
                print(f"seed {seed} ({family}): {f'WRONG: {why}' if why else status}", flush=True)
    for family, counts in statuses.items():
        print(f"{family:13}", ", ".join(f"{count} {status}" for status, count in counts.most_common()))
    print(f"{arguments.count} models, {wrong} wrong")
    # A solver that answered nothing would never be wrong.
    solved = sum(counts["optimal"] for counts in statuses.values())
    return int(wrong > 0 or solved < arguments.count / 2)


if __name__ == "__main__":
    sys.exit(main())
