import math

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
        (ValueError, "exponent", lambda: x**y),
        (TypeError, "unsupported", lambda: 2**x),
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
