"""Duals, several solutions and starts."""

import itertools
import math

import numpy as np
import pytest

import bihull


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_are_slopes_in_the_models_own_sense(sign):
    # With y at its bound u, the cost is a / u + u.
    model = bihull.Model()
    x = model.add_variables(2, "x", upper=[10, 1])
    gone = model.add_constraint(x[0] <= 1)
    area, loose = model.add_constraint(x[0] * x[1] + 1 >= 5, "area"), model.add_constraint(x <= 9)
    model.remove(gone)
    (model.minimize if sign == 1 else model.maximize)(sign * x.sum())
    outcome = bihull.solve(model)
    area.lower = 7
    late = model.add_constraint(x[0] <= 8)
    assert outcome.dual(area) == outcome.dual("area") == pytest.approx(sign)
    assert outcome.dual(loose) == pytest.approx([0, 0]) and outcome.dual([loose[0], area]) == pytest.approx([0, sign])
    assert outcome.reduced_cost(x) == pytest.approx([0, -3 * sign], abs=1e-6)
    assert outcome.reduced_cost(x[1]) == outcome.reduced_cost("x[1]") == outcome.reduced_cost([x[1]])[0]
    for row, message in (gone, "removed"), (late, "added after"):
        with pytest.raises(ValueError, match=message):
            outcome.dual(row)


def test_a_variable_on_the_right_does_not_turn_a_row_round():
    model = bihull.Model()
    x, y = model.add_variable(upper=9), model.add_variable(upper=4)
    row = model.add_constraint(2 * x == y)
    model.maximize(x)
    assert bihull.solve(model).dual(row) == pytest.approx(0.5)


def test_duals_heed_the_tolerance_of_the_solve():
    model = bihull.Model()
    x, y = model.add_variable(upper=1), model.add_variable(upper=9)
    model.add_constraint(x >= 1.0001)
    row = model.add_constraint(2 * y <= 3)
    model.maximize(y)
    assert bihull.solve(model, feasibility_tolerance=1e-3).dual(row) == pytest.approx(0.5)


def test_missing_duals_are_nan_or_say_why():
    model = bihull.Model()
    x = model.add_variable()
    twice = [model.add_constraint(x <= 1), model.add_constraint(2 * x <= 2)]
    model.maximize(x)
    assert np.isnan(bihull.solve(model).dual(twice)).all()
    x.lower = 2
    with pytest.raises(ValueError, match="infeasible"):
        bihull.solve(model).dual(twice[0])


def test_the_best_solutions_are_those_of_enumeration():
    model = bihull.Model()
    n = model.add_variables(3, "n", upper=3, kind="integer")
    model.add_constraint(n[0] * n[1] + n[2] <= 4)
    gains = np.array([3.1, 2.3, 1.7])
    model.maximize(gains @ n)
    points = [p for p in itertools.product(range(4), repeat=3) if p[0] * p[1] + p[2] <= 4]
    points.sort(key=lambda point: -gains @ point)
    found = bihull.solve(model, solutions=5).solutions
    assert [tuple(solution.value(n)) for solution in found] == points[:5]
    assert [solution.objective for solution in found] == pytest.approx([gains @ point for point in points[:5]])
    assert [solution.objective for solution in bihull.solve(model).solutions] == [found[0].objective]
    model.add_constraint(n.sum() >= 10)
    assert bihull.solve(model, solutions=5).solutions == []


def first_solution(model, start):
    seen = []
    bihull.solve(model, start=start, threads=1, callback=lambda progress: seen.append(progress.solution))
    return next(filter(None, seen))


def test_a_start_has_names_variables_or_arrays_and_may_be_partial():
    model = bihull.Model()
    n, x = model.add_variables(2, "n", 1, 9, kind="integer"), model.add_variable("x", upper=9)
    model.add_constraint(n.sum() * x == 10)
    model.maximize(x - (n[0] - 2) ** 2)
    for start in {"n[0]": 7, n[1]: 1, x: 1.25}, {n: [7, 1]}, {n: [7, 1], x: 1.3}, {n: [7, 1], x: math.nan}:
        assert first_solution(model, start) == pytest.approx({"n[0]": 7, "n[1]": 1, "x": 1.25})
    assert bihull.solve(model, start={}).status == "optimal"
    with pytest.warns(UserWarning, match="`y`, which is no variable"):
        bihull.solve(model, start={"y": 1})
    with pytest.raises(TypeError, match="keys"):
        bihull.solve(model, start={0: 1})
