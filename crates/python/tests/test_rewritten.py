"""Ratios, powers, roots and logic."""

import math

import pytest

import bihull


def solved(model, **options):
    outcome = bihull.solve(model, threads=1, time_limit=60, **options)
    assert outcome.status == "optimal"
    assert list(outcome.solution) == [variable.name for variable in model.variables]
    return outcome


@pytest.fixture
def model():
    model = bihull.Model()
    model.add_variable("x", 0.5, 4)
    model.add_variable("y", -2, 3)
    return model


def test_operators_keep_what_was_written(model):
    x, y = model.variables
    assert repr(2 * bihull.sqrt((x - y) ** 2 + 1) - 3 / x) == "2*sqrt((x - y)^2 + 1) - 3/x"
    assert repr(bihull.maximum(x, abs(y), 1) + x**1.5) == "max(x, abs(y), 1) + x^1.5"


@pytest.mark.parametrize(
    ("objective", "least"),
    [
        (lambda x, y: x + 4 / x + y * y * y, -4),
        (lambda x, y: x**2.5 - 2.5 * x + abs(y - 5), 0.5),
        (lambda x, y: bihull.sqrt((x - 7) ** 2 + (y - 7) ** 2), 5),
        (lambda x, y: bihull.minimum(x, 2 - y) - bihull.maximum(x * y, 1), -13),
        (lambda x, y: (y + 1) / (x + y + 3), -2 / 3),
    ],
)
def test_an_objective_is_minimised_and_evaluated(model, objective, least):
    expr = objective(*model.variables)
    model.minimize(expr)
    outcome = solved(model)
    assert outcome.objective == pytest.approx(least, rel=2e-4)
    assert outcome.value(expr) == pytest.approx(outcome.objective, rel=1e-12)


def test_squares_of_sums_alone_leave_a_model_quadratic(model, tmp_path):
    x, y = model.variables
    model.minimize((x - 5) ** 2 + 2 * (x - y) ** 2)
    model.write(tmp_path / "squares.lp")
    assert solved(bihull.read(tmp_path / "squares.lp")).objective == pytest.approx(2 + 2 / 3, rel=2e-4)


def test_logic_is_solved_and_written(tmp_path):
    model = bihull.Model()
    weights = [model.add_variable(f"w{k}", upper=1) for k in range(3)]
    lot = model.add_variable("lot", 5, 8, kind="semi-continuous")
    rush = model.add_variable("rush", kind="binary")
    model.add_constraint(sum(weights) == 1)
    model.add_sos2(weights)
    model.add_sos1([weights[1], rush])
    model.add_indicator(rush, lot >= 1, when=False)
    model.add_constraint(weights[1] + 2 * weights[2] == 0.5)
    model.minimize(3 * weights[1] + lot + rush)
    for name in "logic.lp", "logic.mps":
        model.write(tmp_path / name)
        assert solved(bihull.read(tmp_path / name)).objective == pytest.approx(6.5)
    assert lot.kind == "semi-continuous"


def test_complementarity(model, tmp_path):
    x, y = model.variables
    model.add_complementarity(y - 1, x, "balance")
    model.maximize(x + y)
    assert solved(model).objective == pytest.approx(5)
    with pytest.raises(ValueError, match="`balance`: the LP format cannot hold complementarity"):
        model.write(tmp_path / "model.lp")
    assert not (tmp_path / "model.lp").exists()


def test_a_start_and_a_callback_have_only_the_models_variables(model):
    x, y = model.variables
    model.minimize(x**3 + abs(y) / x)
    heard = []
    solved(model, start={"x": 2, "y": 2}, callback=lambda progress: heard.append(progress))
    first = next(progress for progress in heard if progress.solution)
    assert (first.solution, first.objective) == ({"x": 2, "y": 2}, 9)


def test_mistakes_are_refused(model):
    x, y = model.variables
    deep = x
    for _ in range(1000):
        deep = abs(deep - y)
    with pytest.raises(ValueError, match="levels of nested"):
        model.minimize(deep)
    with pytest.raises(ValueError, match="not binary"):
        model.add_indicator(x, y <= 1)
    with pytest.raises(TypeError, match="expected a variable"):
        model.add_sos1([x, 2 * y])
    with pytest.raises(ValueError, match="NaN"):
        model.minimize(x**math.nan)
    model.minimize(x**1e9)
    with pytest.raises(ValueError, match="the objective has an exponent"):
        bihull.solve(model)


def test_the_plugins_refuse_what_they_would_drop(model, tmp_path):
    pytest.importorskip("pyscipopt", reason="PySCIPOpt is not installed")
    model.add_sos1(model.variables)
    model.write(tmp_path / "set.lp")
    with pytest.raises(ValueError, match="not quadratic"):
        bihull.scip.read(tmp_path / "set.lp")
