import copy
import math
import warnings

import numpy as np
import pytest

import bihull


@pytest.fixture
def model():
    model = bihull.Model()
    model.add_variable("x", upper=10)
    model.add_variable("y", upper=5)
    return model


def test_operators_expand_products(model):
    x, y = model.variables
    assert repr((x + 1) * (2 - y) + x**2 / 2 + y * x) == "2*x - y + 2 + 0.5*x*x"
    assert repr(sum([x, y, -x])) == repr(bihull.quicksum([x, 0, y, -x])) == "y"
    assert repr(3 >= x * y) == "-inf <= x*y <= 3"  # noqa: SIM300
    assert repr(x == y) == "0 <= x - y <= 0"
    assert {x: 1, y: 2}[model.variable("y")] == 2


def test_numpy_numbers_and_arrays_mix_in(model):
    x, y = model.variables
    assert repr(np.float64(1) <= np.int64(2) * x) == "1 <= 2*x <= inf"
    assert repr(np.array([2.0, 3.0]) @ np.array([x, y])) == "2*x + 3*y"


def test_mistakes_are_refused(model):
    x, y = model.variables
    stranger = bihull.Model().add_variable()
    for error, message, mistake in [
        (ValueError, "positive base", lambda: (-2) ** y),
        (TypeError, "unsupported", lambda: x ** "2"),
        (TypeError, "two sides", lambda: 1 <= x <= 2),
        (TypeError, "truth value", lambda: x != y),
        (TypeError, "expected a constraint", lambda: model.add_constraint(True)),
        (ValueError, "different models", lambda: x + stranger),
        (ValueError, "different models", lambda: model.minimize(stranger)),
        (ValueError, "NaN", lambda: model.add_constraint(math.nan * x <= 1)),
        (ValueError, "already a variable", lambda: model.add_variable("x")),
        (ValueError, "kind must be one of", lambda: model.add_variable(kind="real")),
        (KeyError, "w", lambda: model.variable("w")),
    ]:
        with pytest.raises(error, match=message):
            mistake()


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_written_model_reads_back(model, tmp_path, name):
    x, y = model.variables
    n = model.add_variable("n", -2, 3, kind="integer")
    y.lower = 1
    model.add_constraint(bihull.Constraint(x * y + 1, 2, 5), "band")
    model.maximize(x + n + 0.5)
    model.write(tmp_path / name)
    again = bihull.read(tmp_path / name)
    described = {v.name: (v.kind, v.lower, v.upper) for v in again.variables}
    assert described == {"x": ("continuous", 0, 10), "y": ("continuous", 1, 5), "n": ("integer", -2, 3)}
    assert bihull.solve(again).objective == pytest.approx(7.5, rel=1e-4)


def test_file_errors_say_what_is_wrong(model, tmp_path):
    with pytest.raises(FileNotFoundError):
        bihull.read(tmp_path / "missing.lp")
    (tmp_path / "bad.lp").write_text("Minimize\n x\nSubject To\n c: x >= >= 1\nEnd\n")
    with pytest.raises(ValueError, match=r"bad\.lp:4"):
        bihull.read(tmp_path / "bad.lp")
    with pytest.raises(ValueError, match="must end in"):
        model.write(tmp_path / "model.lp.gz")
    with pytest.raises(FileNotFoundError):
        model.write(tmp_path / "missing" / "model.lp")


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_is_independent_and_takes_the_variables_so_far(model, duplicate):
    x, y = model.variables
    v = model.add_variables(2, "v", upper=1)
    model.maximize(x + y)
    twin = duplicate(model)
    late, own = model.add_variable("late"), twin.add_variable("own", 1, 1)
    twin.add_constraint(x + own + v.sum() <= 3)
    twin.add_constraint(v + own >= 1.5)
    twin.variable("y").upper = 2
    x.upper = 7
    assert bihull.solve(model).objective == pytest.approx(12)
    assert bihull.solve(twin).objective == pytest.approx(3)
    for mistake in [
        lambda: twin.minimize(late),
        lambda: twin.minimize(abs(late)),
        lambda: twin.add_constraint(v + late <= 1),
        lambda: model.minimize(own),
        lambda: own + late,
        lambda: own + duplicate(model).variable("x"),
    ]:
        with pytest.raises(ValueError, match="different models"):
            mistake()


def test_variables_that_are_copied_with_their_model_belong_to_the_copy(model):
    v = model.add_variables(2, "v", upper=1)
    twin, its_v = copy.deepcopy((model, v))
    its_v[0].upper = 4
    assert its_v[0] is twin.variable("v[0]") and v[0].upper == 1


def test_a_repeated_constraint_name_is_accepted_with_a_warning(model, tmp_path):
    x, y = model.variables
    both = bihull.ExprArray([x, y])
    with warnings.catch_warnings(action="error"):
        for name in "", "", "cap":
            model.add_constraint(x <= 9, name)
            model.add_constraint(both <= 9, name)
    model.write(tmp_path / "model.lp")
    again = bihull.read(tmp_path / "model.lp")
    for repeat in [
        lambda: model.add_constraint(x <= 2, "cap"),
        lambda: model.add_constraint(both <= 4, "cap"),
        lambda: model.add_sos2([x, y], "cap"),
        lambda: again.add_constraint(again.variable("x") <= 2, "cap"),
    ]:
        with pytest.warns(UserWarning, match="already a constraint named `cap") as caught:
            repeat()
        assert caught[0].filename == __file__
    model.maximize(x + y)
    assert bihull.solve(model).objective == pytest.approx(6)


@pytest.mark.parametrize("first", [lambda a: a.sum(), lambda a: abs(a[0] - 3), lambda a: abs(a[:2] - 3)])
def test_a_recurrence_does_not_double_its_terms(first):
    def smoothed(a):
        level = first(a)
        for index in range(len(a)):
            level = level - 0.1 * level + a[index]
            # Without its own limit this test would fail by running out of memory.
            assert repr(level).count("abs(") + repr(level).count("|") <= 4
            assert not isinstance(level, bihull.Expr) or len(level._parts) == 1
        return level

    model, values = bihull.Model(), np.linspace(1, 2, 60)
    a = model.add_variables(60, "a", values, values)
    assert bihull.solve(model).value(smoothed(a)) == pytest.approx(smoothed(values))


def test_long_products_and_maxima_have_their_values():
    model, values = bihull.Model(), np.random.default_rng(0).uniform(0.99, 1.01, 3000)
    a = model.add_variables(3000, "a", values, values)
    outcome = bihull.solve(model)
    assert outcome.value(math.prod(a)) == pytest.approx(values.prod())
    assert outcome.value(bihull.maximum(*a)) == values.max()
    assert outcome.value(bihull.minimum(*a.reshape(-1, 3))) == pytest.approx(values.reshape(-1, 3).min(axis=0))
