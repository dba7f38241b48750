"""Products of long sums reach the solver whole, and still show their terms."""

import numpy as np
import pytest

import bihull


@pytest.mark.parametrize("is_array", [True, False])
def test_a_product_of_sums_is_solved_whole(is_array):
    model = bihull.Model()
    x, y = model.add_variables(1000, "x", upper=1), model.add_variables(1000, "y", upper=1)
    width, height = (x.sum(), y.sum()) if is_array else (sum(x), sum(y))
    model.add_constraint(width * height >= 900)
    model.minimize(width + 4 * height)
    outcome = bihull.solve(model, node_limit=20)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(120, rel=2e-4)
    assert outcome.value(width * height) == pytest.approx(900, rel=1e-3)


@pytest.mark.parametrize("shape", [(3, 400), (400, 12)])
def test_least_squares_of_either_shape(shape):
    rng = np.random.default_rng(0)
    matrix, target = rng.normal(size=shape), rng.normal(size=shape[0])
    model = bihull.Model()
    x = model.add_variables(shape[1], "x", lower=-10, upper=10)
    model.minimize(((matrix @ x - target) ** 2).sum() + 1)
    residual = matrix @ np.linalg.lstsq(matrix, target, rcond=None)[0] - target
    assert bihull.solve(model).objective == pytest.approx(residual @ residual + 1, rel=2e-4)


def test_the_terms_are_still_shown_and_written(tmp_path):
    texts = []
    for is_whole in True, False:
        model = bihull.Model()
        x, y = list(model.add_variables(10, "x")), list(model.add_variables(10, "y"))
        product = (
            (sum(x) - 2) * (sum(y) + 1) if is_whole else sum(a * (sum(y) + 1) for a in x) - 2 * sum(y) - 2
        )
        assert "x[9]*y[9]" in str(product)
        model.add_constraint(product <= 5)
        model.write(tmp_path / "model.lp")
        texts.append((tmp_path / "model.lp").read_text())
    assert texts[0] == texts[1]
