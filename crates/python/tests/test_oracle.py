import math
from fractions import Fraction

import numpy as np
import pytest

import bihull
from bihull import Hull, Piece, Result

CAPPED = (0, 1, 0, 1, 0, 0.25)


def test_the_three_results():
    cut = bihull.separate(CAPPED, (0.25, 0.25, 0.25))
    assert (cut.result, cut.coefficients) == (Result.CUT, (0.25, 0.25, -1))
    assert -1e-14 < cut.rhs <= 0 < cut.depth
    inside = bihull.Separation(result=Result.INSIDE, coefficients=(0, 0, 0), rhs=0, depth=0, piece=Piece.NONE)
    assert bihull.separate(CAPPED, [0.25, 0.25, 0.1]) == inside
    assert bihull.separate(np.array([0, 1, 0, 1, 2, 3]), np.zeros(3)).result is Result.EMPTY


@pytest.mark.parametrize(
    ("bounds", "point", "piece"),
    [
        ((0, 1, 0, 1, 0, 1), (9, 0.5, 0.5), Piece.FACTOR_BOUND),
        (CAPPED, (0.6, 0.6, 9), Piece.PRODUCT_BOUND),
        ((0, 1, 0, 1, 0, 1), (0.9, 0.9, 0.5), Piece.MCCORMICK),
        ((0, math.inf, 0, math.inf, 1, 9), (2, 2, 6), Piece.CENTRE_CONE),
        (CAPPED, (0.25, 0.25, 0.25), Piece.CAP_CONE),
        ((0, 1, 0, 1, 0.25, 1), (0.6, 0.6, 0.55), Piece.FLOOR_CONE),
    ],
)
def test_a_cut_names_its_piece(bounds, point, piece):
    assert bihull.separate(bounds, point).piece is piece


def test_a_batch_agrees_with_single_calls_and_its_cuts_hold_exactly():
    random = np.random.default_rng(1)
    bounds = np.sort(random.uniform(-4, 4, (300, 3, 2))).reshape(-1, 6)
    points = random.uniform(bounds[:, ::2], bounds[:, 1::2])
    batch = bihull.separate_batch(np.asfortranarray(bounds), points)
    assert set(batch.result) == set(Result)
    for i, (lx, ux, ly, uy, lz, uz) in enumerate(bounds):
        one = bihull.separate(bounds[i], points[i])
        assert (one.result, one.piece) == (batch.result[i], batch.piece[i])
        row = (*batch.coefficients[i], batch.rhs[i], batch.depth[i])
        assert (*one.coefficients, one.rhs, one.depth) == pytest.approx(row, rel=1e-12)
        a, b, c = map(Fraction, one.coefficients)
        for x in map(Fraction, np.linspace(lx, ux, 4)):
            for y in (Fraction(ly), Fraction(uy), Fraction(lz) / x, Fraction(uz) / x):
                assert not (ly <= y <= uy and lz <= x * y <= uz) or a * x + b * y + c * x * y >= one.rhs


def test_a_batch_takes_one_box_lists_integers_and_no_points():
    assert list(bihull.separate_batch(CAPPED, [[0, 0, 0], [1, 1, 1]]).result) == [Result.INSIDE, Result.CUT]
    assert bihull.separate_batch(CAPPED, np.empty((0, 3))).coefficients.shape == (0, 3)
    assert bihull.separate_batch(np.array(CAPPED, dtype=">f8"), [[0.25] * 3]).result[0] == Result.CUT


@pytest.mark.parametrize(
    ("bounds", "points", "message"),
    [
        ([CAPPED, (0, 1, 1, 0, 0, 1)], np.zeros((2, 3)), "row 1: the bounds on y are crossed"),
        (CAPPED, [(0, math.nan, 0)], "row 0: the point is not finite"),
        ([CAPPED], np.zeros((2, 3)), "shape"),
        (CAPPED, np.zeros(3), "shape"),
    ],
)
def test_a_bad_batch_is_refused(bounds, points, message):
    with pytest.raises(ValueError, match=message):
        bihull.separate_batch(bounds, points)


@pytest.mark.parametrize("bounds", [(0, 1, 0, math.nan, 0, 1), (1, 0, 0, 1, 0, 1), (0, 1)])
def test_bad_bounds_are_refused(bounds):
    with pytest.raises(ValueError):
        Hull(bounds)


def test_a_hull_describes_itself():
    assert Hull((-1, 4, 0, 2, 1, math.inf)).bounds() == (0.5, 4, 0.25, 2, 1, 8)
    unit, capped, empty = Hull((0, 1, 0, 1, 0, 1)), Hull(CAPPED), Hull((0, 1, 0, 1, 2, 3))
    assert unit.volume() == pytest.approx(1 / 6)
    assert unit.best_split().at == pytest.approx(0.2032, abs=1e-4)
    assert unit.cones().shape == (0, 3, 4)
    assert capped.support((-1, -1, 0)) == pytest.approx(-1.25)
    outside = (0.25, 0.25, 0.25, 1)
    ((r0, r1, r2),) = capped.cones() @ outside
    assert r0 < math.hypot(r1, r2) and (capped.facets() @ outside >= 0).all()
    assert (empty.bounds(), empty.best_split(), empty.envelope(0, 0), empty.volume()) == (None, None, None, 0)


def test_cones_are_named_and_the_centre_cone_needs_no_cap():
    banded, floored = Hull((0.3, 1, 0.3, 1, 0.2, 0.7)), Hull((0, 1, 0, 1, 0.25, math.inf))
    assert banded.cone_pieces() == (Piece.CENTRE_CONE, Piece.CAP_CONE, Piece.FLOOR_CONE)
    assert (banded.cones()[0] == banded.centre_cone()).all()
    assert floored.cone_pieces() == (Piece.FLOOR_CONE,)
    # z = (√lz + √uz) √(xy) - √(lz uz), with uz tightened to 1.
    r0, r1, r2 = floored.centre_cone() @ (0.8, 0.8, 1.5 * 0.8 - 0.5, 1)
    assert r0 == pytest.approx(math.hypot(r1, r2), abs=1e-12)
    assert Hull((-1, 1, 0, 1, -0.5, 0.5)).centre_cone() is None
    assert floored.mccormick_volume() == pytest.approx(0.75**3 / 6)


def test_the_envelope_takes_arrays():
    hull, x, y = Hull(CAPPED), np.linspace(-0.2, 1, 7), np.linspace(0, 1, 5, dtype=np.float32)
    lower, upper = hull.envelope(x[:, None], y)
    expected = [[hull.envelope(a, b) or (math.nan, math.nan) for b in y] for a in x]
    np.testing.assert_array_equal(np.stack([lower, upper], axis=-1), expected)
    assert np.isnan(lower).any() and (lower < upper).any()
    np.testing.assert_array_equal(hull.envelope(*np.meshgrid(x, y))[1], upper.T)
    np.testing.assert_array_equal(hull.envelope([0, 1], 0), [[0, 0], [0, 0]])
    assert hull.envelope([], [])[0].shape == (0,)
    with pytest.raises(ValueError, match="broadcast"):
        hull.envelope(x, y)
