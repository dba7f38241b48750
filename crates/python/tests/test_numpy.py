"""NumPy's and pandas' functions on arrays of variables, against the same calls on numbers."""

import operator

import numpy as np
import pytest

import bihull

RANDOM = np.random.default_rng(5)
SHAPES = {"x": (4,), "z": (4,), "y": (3, 4), "s": (4, 4), "c": (2, 3, 4)}
POINT = {name: RANDOM.uniform(1, 2, shape) for name, shape in SHAPES.items()}
NUMBERS = {
    "np": np,
    "a": RANDOM.normal(size=4),
    "A": RANDOM.normal(size=(3, 4)),
    "B": RANDOM.normal(size=(2, 4, 3)),
}

LINEAR = """
np.sum(c, (0, 2)); np.sum(c, -2, keepdims=True); np.sum(y, keepdims=True); np.sum(x, initial=2); np.sum(y[:0], 0)
np.mean(x); np.mean(y, 0); np.mean(c, axis=(0, 1), keepdims=True); np.average(y, 1, a); np.average(y, 0, a[:3])
np.average(x, weights=a); np.average(a, weights=x); np.average(y, -1); np.trace(s); np.trace(c, 1, 1, 2)
np.cumsum(x); np.cumsum(y); np.cumsum(c, axis=1); np.cumsum(x * z); np.cumsum(abs(x - 1.5)); np.cumsum(x[:0])
np.cumulative_sum(y, axis=1, include_initial=True); np.cumulative_sum(x, include_initial=True)
np.diff(x); np.diff(y, 2); np.diff(y, axis=0); np.diff(x, prepend=0); np.diff(y, append=y[:, :1], prepend=x[0])
np.diff(a, prepend=x); np.ediff1d(y, 1, x); np.trapezoid(x); np.trapezoid(y, a); np.trapezoid(y, dx=0.5, axis=0)
np.dot(a, x); np.dot(x, a); np.dot(A, x); np.dot(x, A.T); np.dot(x, z); np.dot(y, s); np.dot(2, x); np.dot(x, x[0])
np.dot(c, B); np.dot(B, y); np.dot(c, a); np.inner(y, A); np.inner(x, 2); np.vdot(A, y); np.vecdot(y, a)
np.outer(a, x); np.outer(x, z); np.outer(y, [1, 2]); np.kron(A, x); np.kron(y, np.eye(2)); np.kron(2, x)
np.tensordot(A, y); np.tensordot(c, B, ([0, 1], [0, 2])); np.tensordot(x, a, 0); np.linalg.multi_dot([A, s, a])
np.matmul(A, x); np.matmul(x, z); c @ a; c @ B; B @ y; x @ B; a[:3] @ c; c @ s
np.einsum("ij,ij->", A, y); np.einsum("ij,j", A, x); np.einsum("ii", s); np.einsum("kij->jk", c)
np.einsum("i,ij,j", x, np.eye(4), z); np.einsum("ii,ji->ij", s, A)
np.convolve(x, [1, 2, 3]); np.convolve([1, 2], x, "same"); np.convolve(x, a[:3], "same"); np.convolve(x, z, "valid")
np.add(a, x); np.subtract(a, y); np.multiply(x, z); np.divide(2, x); np.negative(x); np.subtract.outer(x, a)
np.multiply.outer(a, y); np.float64(2) * x; np.polyval(a, x); np.polynomial.Polynomial(a)(x); np.real(x)
np.polynomial.polynomial.polyval(x, a); np.polynomial.polynomial.polyval(x, A); np.polynomial.polynomial.polyval(y, A)
np.polynomial.polynomial.polyval(x, A, tensor=False); np.polynomial.chebyshev.chebval(x, A)
np.polynomial.legendre.legval(x, A)
"""
SHAPE = """
np.roll(x, 1); np.roll(y, -1, axis=1); np.tile(x, (2, 2)); np.repeat(y, [1, 0, 2], axis=0); np.flip(y); np.rot90(y)
np.reshape(y, (2, 6), order="F"); np.ravel(y); np.transpose(c, (1, 0, 2)); np.swapaxes(c, 0, 1); np.copy(x)
np.squeeze(y[:1]); np.squeeze(x[:1]); np.expand_dims(x, 1); np.broadcast_to(x, (2, 4)); np.atleast_2d(x)
np.concatenate([x, a, z]); np.concatenate((y, A), axis=1); np.concatenate(y); np.stack([x, z], -1)
np.hstack([x[0], x, 1]); np.vstack([y, x]); np.column_stack([x, a]); np.block([[y, A], [x, a]]); np.append(x, 3)
np.insert(x, 1, z[0]); np.insert(a, [0, 2], values=x[:2]); np.delete(y, 1, 0); np.take(y, [0, 5]); np.take(x, 2)
np.diag(x); np.diag(s, 1); np.diagonal(y); np.tril(s); np.triu(m=s, k=1); np.where(a > 0, x, 0); np.where(A > 0, y, z)
np.pad(x, 1); np.pad(y, (1, 0), constant_values=2); np.pad(x, 2, "wrap"); np.compress(a > 0, x); np.split(y, 2, 1)[1]
np.meshgrid(x, z)[1]; np.lib.stride_tricks.sliding_window_view(x, 2); s[np.triu_indices_from(s)]
np.ones(np.shape(y)) * y * np.size(y) * np.ndim(y)
"""
# NumPy converts these arguments without asking the class.
CONVERTED = """
np.array(x).sum(); np.asarray(y).T; np.r_[x, z]; A.dot(x); np.sum([x, z]); np.sum([x, z], axis=1); np.cumsum([x, z])
np.sum([x, z], axis=0, keepdims=True); np.sum([[x, z], [z, z]], axis=0); np.array([x, z]).T @ [1, 2]
"""


def formulas(text):
    return [formula.strip() for line in text.strip().splitlines() for formula in line.split(";")]


@pytest.fixture(scope="module")
def pinned():
    """Variables that are fixed at POINT, and an outcome to evaluate them with."""
    model = bihull.Model()
    variables = {name: model.add_variables(value.shape, name, value, value) for name, value in POINT.items()}
    return variables, bihull.solve(model)


def checked(pinned, formula, **more):
    variables, outcome = pinned
    expected = eval(formula, NUMBERS | POINT | more)
    found = eval(formula, NUMBERS | variables | more)
    assert np.shape(outcome.value(found)) == np.shape(expected)
    assert outcome.value(found) == pytest.approx(np.asarray(expected)[()], rel=1e-11)
    return found


@pytest.mark.parametrize("formula", formulas(LINEAR) + formulas(SHAPE))
def test_a_function_has_numpys_value_and_shape(pinned, formula):
    assert isinstance(checked(pinned, formula), bihull.Expr | bihull.ExprArray)


@pytest.mark.parametrize("formula", formulas(CONVERTED))
def test_an_array_of_objects_has_the_elements(pinned, formula):
    checked(pinned, formula)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("formula", ["np.bmat(y)", "np.bmat([y, y])", "np.bmat([[y], [s]])", "np.bmat([x, z])"])
def test_bmat_has_the_elements(pinned, formula):
    checked(pinned, formula)
    with pytest.raises(TypeError, match="ambiguous"):
        np.asmatrix(np.eye(4)) * pinned[0]["s"]


@pytest.mark.parametrize("function", ["sum", "mean", "average", "prod"])
def test_a_list_of_arrays_is_reduced_to_an_array_that_can_be_compared(pinned, function):
    assert isinstance(checked(pinned, f"np.{function}([x, z], axis=0)") <= 1, bihull.ConstraintArray)


def test_rearranged_variables_stay_variables(pinned):
    x, z = pinned[0]["x"], pinned[0]["z"]
    assert np.roll(x, 1)[0] is x[3] and np.concatenate([x[1:], z])[3] is z[0]
    assert repr(np.diag(x)[0, 1]) == "0"


@pytest.mark.parametrize(
    "formula",
    formulas("""
    np.max(x); np.sort(x); np.argmin(x); np.prod(x); np.std(x); np.median(x); np.linalg.norm(x); np.linalg.inv(s)
    np.floor(x); np.maximum(x, 0); np.clip(x, 0, 1); np.any(x); np.unique(x); np.zeros_like(x); np.less(a, x)
    np.where(x, a, a); np.take(a, x); np.pad(x, 1, "mean"); np.sum(x, where=a > 0); np.cumsum(x, dtype=int)
    np.add(a, x, out=a); np.add.at(a, 0, x); np.asarray(x, dtype=float); np.einsum("...i->...", y)
    """),
)
def test_other_functions_are_refused(pinned, formula):
    with pytest.raises(TypeError):
        eval(formula, NUMBERS | pinned[0])


@pytest.mark.parametrize(
    "formula",
    formulas("""
    p * x; x * p; p + x; p - x; x - p; p / x; x / p; p @ x; x @ p; p.dot(x); y @ p; p * x[0]; x[0] - p; p / x[0]
    np.dot(p, x); np.dot(x, p); np.multiply(p, x); np.subtract(x, p); np.matmul(p, x); np.outer(p, x)
    np.concatenate([p, x]); np.average(x, weights=p); np.where(p > 0, x, p); F * y; y - F; x @ F.T; (F @ x).to_numpy()
    """),
)
def test_pandas_is_taken_by_position_on_either_side(pinned, formula):
    pd = pytest.importorskip("pandas", reason="pandas is not installed")
    checked(pinned, formula, p=pd.Series(NUMBERS["a"], index=[3, 1, 0, 2]), F=pd.DataFrame(NUMBERS["A"]))


@pytest.mark.parametrize("relation, best", [(operator.ge, 3), (operator.le, 18), (operator.eq, 3)])
def test_a_series_or_an_array_on_the_left_makes_constraints(relation, best):
    pd = pytest.importorskip("pandas", reason="pandas is not installed")
    for side in pd.Series([1.0, 2.0], index=["a", "b"]), np.array([1.0, 2.0]):
        model = bihull.Model()
        x = model.add_variables(2, upper=9)
        model.add_constraint(relation(side, x))
        model.maximize(x.sum())
        assert bihull.solve(model).objective == pytest.approx(best)
