"""Arrays of variables, against the same operations on NumPy's numbers."""

import numpy as np
import pytest

import bihull

RANDOM = np.random.default_rng(3)
A, Q, B = RANDOM.normal(size=(2, 3)), RANDOM.normal(size=(3, 3)), RANDOM.normal(size=(4, 2))
POINT = {"x": RANDOM.uniform(1, 2, 3), "y": RANDOM.uniform(1, 2, (3, 4)), "t": 1.5}


@pytest.fixture(scope="module")
def pinned():
    """Variables that are fixed at POINT, and an outcome to evaluate them with."""
    model = bihull.Model()
    x, y = (model.add_variables(POINT[name].shape, name, POINT[name], POINT[name]) for name in "xy")
    t = model.add_variable("t", 1.5, 1.5)
    return (x, y, t), bihull.solve(model)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y, t: x @ Q @ x,
        lambda x, y, t: A @ x - A[:, 0],
        lambda x, y, t: A @ y @ B,
        lambda x, y, t: Q[0] @ y + y.T @ Q[1],
        lambda x, y, t: y.T @ y,
        lambda x, y, t: x @ y + y.T @ x,
        lambda x, y, t: [1, 0, 2] @ x * t + x[-1] * (A @ x)[0],
        lambda x, y, t: (x[:, None] * y - t).sum(axis=0) + np.sum(y),
        lambda x, y, t: t * y[::2, [3, 0]] / x[1:] + 2 / x[0],
        lambda x, y, t: abs(1.5 - x) ** 1.5 + ((A @ x - 1) ** 2).sum(),
        lambda x, y, t: -y.reshape(2, 6).sum(axis=-1) + sum(x) + x[:0].sum(),
        lambda x, y, t: A[0] * t - (t - A[1]) + A[0] / t + t / A[1] + (A[0] + t),
    ],
)
def test_a_formula_has_numpys_value_and_shape(pinned, formula):
    variables, outcome = pinned
    value, expected = outcome.value(formula(*variables)), formula(*POINT.values())
    assert np.shape(value) == np.shape(expected)
    assert value == pytest.approx(expected, rel=1e-12)


def test_functions_and_lists_of_expressions(pinned):
    (x, y, t), outcome = pinned
    expected = np.maximum(np.sqrt(POINT["x"]), [1.2, 0, 9])
    assert outcome.value(bihull.maximum(bihull.sqrt(x), [1.2, 0, 9])) == pytest.approx(expected)
    assert outcome.value(bihull.ExprArray([x, [t, 2 * t, 7]]))[1] == pytest.approx([1.5, 3, 7])
    assert repr(2 * x[:2] + t) == "[2*x[0] + t, 2*x[1] + t]"
    assert y[1, 2].name == "y[1,2]" and y.T[2, 1] is y[1][2]


@pytest.mark.parametrize("kind", ["csr_matrix", "csc_array", "coo_array", "lil_matrix", "dia_array"])
def test_sparse_matrices_multiply_from_both_sides(pinned, kind):
    sparse = pytest.importorskip("scipy.sparse", reason="SciPy is not installed")
    (x, y, _), outcome = pinned
    dense = np.triu(Q)
    matrix = getattr(sparse, kind)(dense)
    assert outcome.value(x @ matrix @ x) == pytest.approx(POINT["x"] @ dense @ POINT["x"])
    assert outcome.value(matrix @ y) == pytest.approx(dense @ POINT["y"])
    with pytest.raises(TypeError, match="ambiguous"):
        matrix * x


def test_a_matrix_model_is_solved_and_has_named_rows(tmp_path):
    model = bihull.Model()
    x = model.add_variables(2, "x", upper=[4, 3])
    model.add_constraint(np.array([[1, 1], [1, -1]]) @ x <= np.array([5, np.inf]), "limit")
    model.add_constraint(np.zeros(2) <= x - x[::-1] + 3)
    model.add_constraint(bihull.ConstraintArray(x * x, 1, [4, 9]))
    model.maximize(x @ np.array([[0, 1], [0, 0]]) @ x)
    outcome = bihull.solve(model)
    assert outcome.value(x) == pytest.approx([2, 3], rel=1e-3)
    model.write(tmp_path / "matrix.mps")
    assert "limit[0]" in (tmp_path / "matrix.mps").read_text()


def test_mistakes_are_refused_and_add_nothing():
    model = bihull.Model()
    x, stranger = model.add_variables(3, "x"), bihull.Model().add_variables(3)
    for error, message, mistake in [
        (ValueError, r"shapes \(3, 2\) and \(3,\)", lambda: A.T @ x),
        (ValueError, "broadcast", lambda: x + np.ones(2)),
        (ValueError, "NaN", lambda: np.array([1, np.nan, 0]) @ x),
        (ValueError, "NaN", lambda: model.add_constraint(x <= [1, 2, np.nan])),
        (ValueError, "NaN", lambda: model.add_variables(2, "y", [0, np.inf])),
        (ValueError, "already a variable", lambda: model.add_variables(5, "x")),
        (ValueError, "different models", lambda: x + stranger),
        (ValueError, "different models", lambda: model.add_constraint(stranger <= 1)),
        (TypeError, "real numbers", lambda: x * np.array([1j, 0, 0])),
        (TypeError, "two sides", lambda: 0 <= x <= 1),
        (TypeError, "expected an expression", lambda: model.minimize(x)),
    ]:
        with pytest.raises(error, match=message):
            mistake()
    assert repr(model) == "<bihull.Model: 3 variables, 0 constraints>"
