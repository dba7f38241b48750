"""What the plugins share, without either solver."""

import math

from bihull import _core
from bihull._lift import Lifted
from bihull._plugin import Backoff, Probation

PRODUCT = _core.Products([(0, 1, 2)])


def test_products_take_the_bounds_that_their_rows_imply(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text(
        "Minimize\n obj: [ 2 a * d ] / 2\nSubject To\n cap: [ -2 a * b ] >= -8\n link: [ a * c ] - 2 w = 1\n"
        " pair: [ a * b + a * d ] <= 1\n convex: [ c^2 + c * d + d^2 ] <= 9\nBounds\n -1 <= w <= 3\nEnd\n"
    )
    lifted = Lifted(path)
    products = [lifted.columns[z] for _, _, z in lifted.products]
    bounds = {column.name: (column.lower, column.upper) for column in products}
    assert bounds == {"a_b": (-math.inf, 4), "a_c": (-1, 7), "a_d": (-math.inf, math.inf)}


def test_a_hosts_infinity_is_infinite():
    point = [0.5, 0.5, 1]
    (cut,) = PRODUCT.cuts([0, 0, 1], [1e20] * 3, point, 1e-6, 0)
    assert PRODUCT.cuts([0, 0, 1], [math.inf] * 3, point, 1e-6, 0) == [cut]


def test_a_box_that_is_empty_within_the_tolerance_gives_no_cut_against_its_corner():
    for entries, rhs in PRODUCT.cuts([0, 0, 1 + 5e-7], [1, 1, 2], [0.9, 0.9, 1], 1e-6, 0):
        assert sum(a for _, a in entries) >= rhs


def test_a_fruitless_search_becomes_rare_and_a_success_restores_it():
    backoff, tries = Backoff(), 0
    for _ in range(10_000):
        if backoff.is_due():
            tries += 1
            backoff.record(False)
    assert 100 < tries < 400
    backoff.record(True)
    assert backoff.is_due()


def test_a_row_with_a_third_variable_ties_the_factors():
    # x + y + s = 1 with s >= 0 keeps xy at 1/4 or below.
    products = _core.Products([(0, 1, 2)], [([(0, 1.0), (1, 1.0), (3, 1.0)], 1, 1)])
    point = [0.5, 0.5, 0.5, 0]
    ((entries, rhs),) = products.cuts([0] * 4, [1, 1, 1, 1e20], point, 1e-6, 0)
    assert sum(a * point[j] for j, a in entries) < rhs <= sum(a * (0.5, 0.5, 0.25)[j] for j, a in entries)
    assert not products.cuts([0, 0, 0, -1e20], [1, 1, 1, 1e20], point, 1e-6, 0)


def test_cuts_that_never_pay_are_seldom_tried_and_a_success_is_trusted():
    probation, trials = Probation(), 0
    for _ in range(10_000):
        if probation.is_due():
            assert not probation.is_trusted()
            trials += 1
            probation.record(False)
    assert 10 < trials < 30
    probation.record(True)
    assert probation.is_due() and probation.is_trusted()
