import json
import math
import random
import signal
import subprocess
import sys
import threading
import time

import pytest

import bihull


def solve_endlessly(time_limit=60, **options):
    """Solves a dense quadratic program on a box, too large to finish, from a first solution."""
    model, numbers = bihull.Model(), random.Random(1)
    x = [model.add_variable(upper=1) for _ in range(70)]
    model.minimize(bihull.quicksum(numbers.uniform(-1, 1) * a * b for i, a in enumerate(x) for b in x[:i]))
    return bihull.solve(model, time_limit=time_limit, start={v.name: 0 for v in x}, **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cuts": "mccormick", "branching": "factors", "disable": ["presolve"]},
        {"engine": "clarabel", "time_limit": math.inf},
    ],
)
def test_a_file_is_solved(instances, options):
    model = bihull.read(instances / "one-product.lp")
    outcome = bihull.solve(model, **options)
    x, y = model.variable("x"), model.variable("y")
    assert outcome.status == "optimal" and outcome.gap <= 1e-4 and outcome.bound >= 4 - 1e-9
    assert outcome.objective == pytest.approx(4, rel=1e-4)
    assert outcome.value(3 * x * y - x - 4 * y) == pytest.approx(outcome.objective)
    assert outcome.solution == {"x": outcome.value(x), "y": outcome.value(y)}


def test_an_infeasible_model_has_no_values(instances):
    model = bihull.read(instances / "infeasible-plot.lp")
    outcome = bihull.solve(model)
    assert (outcome.status, outcome.objective, outcome.solution) == ("infeasible", None, None)
    with pytest.raises(ValueError, match="infeasible"):
        outcome.value(model.variables[0])


def test_limits_stop_the_search(instances):
    assert solve_endlessly(time_limit=0.05).status == "time_limit"
    assert (
        bihull.solve(bihull.read(instances / "five-points.lp"), node_limit=1, threads=1).status
        == "node_limit"
    )


def test_the_feasibility_tolerance_decides_a_model_that_is_just_infeasible():
    model = bihull.Model()
    x, y = model.add_variable("x", upper=1), model.add_variable("y", upper=1)
    model.add_constraint(x + y >= 2.0001)
    assert (bihull.solve(model).status, bihull.explain(model).status) == ("infeasible", "infeasible")
    assert bihull.solve(model, feasibility_tolerance=1e-3).status == "optimal"
    assert bihull.explain(model, feasibility_tolerance=1e-3).status == "feasible"
    for function in bihull.solve, bihull.explain:
        with pytest.raises(ValueError, match="feasibility tolerance"):
            function(model, feasibility_tolerance=-1)


def test_a_start_is_used_or_warned_of(instances, caplog):
    model, seen = bihull.read(instances / "one-product.lp"), []
    bihull.solve(model, start={"x": 3, "y": 1}, callback=seen.append)
    assert next(progress.solution for progress in seen if progress.solution) == {"x": 3, "y": 1}
    bihull.solve(model, start={"x": 9, "y": 4})
    assert not caplog.records, "that start can be repaired"
    model.add_constraint(model.variable("y") <= -1)
    bihull.solve(model, start={"x": 9, "y": 4})
    assert [(record.name, record.levelname) for record in caplog.records] == [("bihull", "WARNING")]


@pytest.mark.parametrize(
    "options",
    [{"time_limit": -1}, {"time_limit": math.nan}, {"threads": -1}, {"gap": -1}, {"cuts": ""}, {"solutions": 0}],
)
def test_bad_options_are_refused(instances, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        bihull.solve(bihull.read(instances / "one-product.lp"), **options)


def test_the_callback_stops_the_search_or_raises():
    outcome = solve_endlessly(callback=lambda progress: progress.solution is not None)
    assert outcome.status == "interrupted" and outcome.solution
    with pytest.raises(ZeroDivisionError):
        solve_endlessly(callback=lambda _: 1 / 0)


def test_ctrl_c_from_another_python_thread_ends_the_search():
    # The thread can run only if the search has released the GIL.
    has_solution = threading.Event()
    thread = threading.Thread(target=lambda: has_solution.wait(60) and signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread.start()
    outcome = solve_endlessly(callback=lambda p: p.solution and has_solution.set())
    thread.join()
    signal.signal(signal.SIGINT, previous)
    assert outcome.status == "interrupted" and outcome.bound <= outcome.objective


def test_the_command_solves_and_refuses(instances):
    command = [sys.executable, "-m", "bihull", "solve", "--json"]
    done = subprocess.run([*command, instances / "haverly1.lp"], capture_output=True, check=True)
    assert json.loads(done.stdout)["objective"] == pytest.approx(400, rel=1e-4)
    refused = subprocess.run([*command, "missing.lp"], capture_output=True)
    assert refused.returncode == 2 and b"missing.lp" in refused.stderr


def test_a_search_that_is_left_behind_keeps_its_solution_and_calls_back_no_more():
    seen = []

    def stall(progress):
        seen.append(progress)
        if progress.solution:
            time.sleep(0.6)

    outcome = solve_endlessly(time_limit=0.3, callback=stall, threads=1)
    heard = len(seen)
    time.sleep(0.2)
    last = [progress for progress in seen if progress.solution][-1]
    assert (outcome.status, outcome.objective, outcome.solution) == ("time_limit", last.objective, last.solution)
    assert outcome.bound <= outcome.objective and len(seen) == heard
