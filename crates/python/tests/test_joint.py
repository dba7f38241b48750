import numpy as np
import pytest

from bihull import JointHull, Result

UNIT = [(0, 1)] * 4


@pytest.mark.parametrize(
    ("shape", "bounds", "terms", "row", "outside", "inside"),
    [
        ("polytope", UNIT[:2], [(0, 1)], ((1, 1, 0), None, 1), (0.5, 0.5, 0.4), (0.5, 0.5, 0.25)),
        ("row", UNIT, [(0, 1), (2, 3)], ((0, 0, 0, 0, 1, 1), 0.5, None), [0.3] * 6, [1] * 6),
        ("monomial", [(0, None)] * 3, [range(3)], ((0, 0, 0, 1), 8, None), (1, 1, 1, 8), (2, 2, 2, 8)),
        ("squares", UNIT[:2], [(0, 0), (0, 1), (1, 1)], ((0, 0, 0, 1, 0), 0, 0), (0.5, 0.5, 0.3, 0, 0.3), [0] * 5),
    ],
)
def test_each_shape_cuts_only_what_is_outside(shape, bounds, terms, row, outside, inside):
    hull = JointHull(bounds, terms, [row])
    cut = hull.separate(np.array(outside, dtype=float))
    assert (hull.shape, cut.result, hull.separate(inside).result) == (shape, Result.CUT, Result.INSIDE)
    assert np.dot(cut.coefficients, outside) < cut.rhs <= np.dot(cut.coefficients, inside)


def test_arrays_describe_a_set_too():
    hull = JointHull(np.array(UNIT[:2]), np.array([[0, 1]]), [(np.array([0, 0, 1]), 2, np.inf)])
    answer = hull.separate((0, 0, 0))
    assert (answer.result, answer.coefficients, answer.rhs) == (Result.EMPTY, (0, 0, 0), 1)


@pytest.mark.parametrize(
    ("terms", "point", "cause"),
    [
        ([(0, 0)], (0, 0, 0), "none of these shapes"),
        ([(0, 2)], (0, 0, 0), "term 0"),
        ([(0, -1)], (0, 0, 0), "negative"),
        ([(0, 1)], (0, 0), "expected 3 numbers"),
        ([(0, 1)], (0, 0, np.nan), "not finite"),
    ],
)
def test_bad_input_is_a_value_error(terms, point, cause):
    with pytest.raises(ValueError, match=cause):
        JointHull(UNIT[:2], terms).separate(point)
