"""Elementary functions and variable exponents."""

import math

import numpy as np
import pytest

import bihull

NAMES = ["exp", "log", "log10", "sin", "cos", "tan", "tanh"]
POINT = np.array([[0.5, 1.25, 2.0], [3.0, 0.75, 1.0]])


@pytest.fixture(scope="module")
def pinned():
    """Variables that are fixed at POINT, and a function that evaluates expressions in them."""
    model = bihull.Model()
    x = model.add_variables(POINT.shape, "x", POINT, POINT)
    return x, bihull.solve(model).value


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("module", [bihull, np])
def test_a_function_takes_numbers_expressions_and_arrays(pinned, module, name):
    (x, value), function, expected = pinned, getattr(module, name), getattr(np, name)(2 * POINT + 1)
    assert value(function(2 * x + 1)) == pytest.approx(expected, rel=1e-14)
    assert value(function(2 * x[0, 1] + 1)) == pytest.approx(expected[0, 1], rel=1e-14)
    assert function(2 * POINT + 1) == pytest.approx(expected)
    assert isinstance(function(2), float)


@pytest.mark.parametrize(
    "formula",
    [
        "x[0, 0] ** x[0, 1]",
        "2 ** x[0, 1]",
        "np.float64(0.5) ** x[0, 1]",
        "x ** x[0]",
        "3 ** x",
        "x[0, 0] ** x",
        "x ** x[0, 1]",
        "(x - 4) ** np.array([1, 2, 3])",
        "x[0, 0] ** np.array([1, 2.5])",
        "np.array([2, 3]) ** x[0, 1]",
        "np.array([2, 3, 4]) ** x",
        "np.power(x, 2) + np.sqrt(x) + np.sqrt(x[0, 0])",
        "bihull.signpower(x - 1, 1.852)",
        "bihull.signpower(x[0, 0] - 1, 0.5)",
        "bihull.exp([x[0, 0], 2])",
        "np.float64(3) - np.int64(2) * x[0, 0] + np.float32(2) / x[0, 1]",
    ],
)
def test_a_formula_has_its_value_on_numbers(pinned, formula):
    x, value = pinned
    found, expected = (eval(formula, {"np": np, "bihull": bihull, "x": each}) for each in (x, POINT))
    assert np.shape(value(found)) == np.shape(expected)
    assert value(found) == pytest.approx(expected, rel=1e-14)


def test_a_signed_power_keeps_the_sign():
    assert bihull.signpower([-4, 0, 9], 0.5) == pytest.approx([-2, 0, 3])


def test_a_numpy_number_on_the_left_makes_one_constraint():
    x, two = bihull.Model().add_variable("x"), np.float64(2)
    found = [repr(constraint) for constraint in (two <= x, two >= x, two == x)]
    assert found == ["2 <= x <= inf", "-inf <= x <= 2", "2 <= x <= 2"]


def test_functions_are_shown_by_name():
    x = bihull.Model().add_variable("x")
    assert repr(2 * bihull.exp(x + 1) - bihull.signpower(x, 1.5)) == "2*exp(x + 1) - signpower(x, 1.5)"


@pytest.mark.parametrize(
    "formula, cause",
    [
        ("bihull.log(0)", "undefined"),
        ("bihull.log(x - x)", "undefined"),
        ("bihull.log10([x, -1])", "undefined"),
        ("bihull.exp(710)", "overflows"),
        ("0 ** x", "positive base"),
        ("bihull.signpower(x, 0)", "must be positive"),
    ],
)
def test_a_constant_outside_a_domain_is_refused(formula, cause):
    with pytest.raises(ValueError, match=cause):
        eval(formula, {"bihull": bihull, "x": bihull.Model().add_variable("x")})


@pytest.mark.parametrize(
    "objective, least",
    [
        (lambda x: bihull.exp(x) - 2 * x, 2 - 2 * math.log(2)),
        (lambda x: x - 3 * bihull.log(x), 3 - 3 * math.log(3)),
        (lambda x: bihull.sin(x) + bihull.cos(x), -math.sqrt(2)),
        (
            lambda x: (x + 4) / 2 * bihull.tanh(x),
            -max(t * math.tanh(4 - 2 * t) for t in np.linspace(1, 2, 9999)),
        ),
        (lambda x: bihull.signpower(x, 2) - 2 * x, -1),
        (lambda x: x**x, math.exp(-1 / math.e)),
        (lambda x: 2**x + 2 ** (2 - x), 4),
    ],
)
def test_the_solver_finds_the_least_value(objective, least):
    model = bihull.Model()
    model.minimize(objective(model.add_variable("x", lower=-2, upper=6)))
    outcome = bihull.solve(model, threads=1, time_limit=60)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(least, rel=2e-4)
