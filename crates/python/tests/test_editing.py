"""A model that is changed between solves."""

import math
import random

import numpy as np
import pytest

import bihull


@pytest.fixture
def model():
    model = bihull.Model()
    model.maximize(model.add_variables(3, "x", upper=10).sum())
    return model


def best(model):
    return pytest.approx(bihull.solve(model).objective, rel=2e-4)


def test_a_side_is_read_and_set_as_it_was_written(model):
    x, y, z = model.variables
    disc = model.add_constraint((x - 3) ** 2 + 0.1 <= 4.1, "disc")
    assert (disc.name, disc.lower, disc.upper, best(model)) == ("disc", -math.inf, 4.1, 25)
    disc.upper = 9.1
    assert (disc.upper, best(model)) == (9.1, 26)
    assert bihull.solve(model).value(disc.expr) == pytest.approx(9.1, rel=1e-3)
    link = model.add_constraint(x + y <= z)
    assert repr(link) == "<bihull.Row r1: -inf <= x[0] + x[1] - x[2] <= 0>"
    link.upper += 1
    assert best(model) == 21
    with pytest.raises(ValueError, match="disc"):
        disc.lower = math.nan


def test_arrays_have_settable_sides_and_bounds(model):
    y = model.add_variables((2, 3), "y")
    caps = model.add_constraint(y + 1 <= 2, "cap")
    model.maximize(y.sum())
    caps.upper = [2, 3, 4]
    caps[0, 0].upper = 11
    caps[1].lower = 2
    y[:, 2].upper = [0.5, 1.5]
    assert caps.upper.tolist() == [[11, 3, 4], [2, 3, 4]] and caps.name[1, 2] == "cap[1,2]"
    assert y.upper[:, 2].tolist() == [0.5, 1.5] and y[1, 2].upper == 1.5 and best(model) == 17
    for error, mistake in [
        (ValueError, lambda: caps.upper.__setitem__(0, 1)),
        (ValueError, lambda: y.lower.__setitem__(0, 1)),
        (ValueError, lambda: setattr(caps, "upper", [1, 2])),
        (ValueError, lambda: setattr(y, "upper", [1, 1, math.nan])),
        (TypeError, lambda: setattr(2 * y, "upper", 1)),
    ]:
        with pytest.raises(error):
            mistake()
    assert best(model) == 17


def test_handles_follow_their_rows_through_removals(model):
    rng, x, kept = random.Random(0), model.variables[0], {}
    for side in range(400):
        kept[model.add_constraint(x <= side)] = side
        if rng.random() < 0.2:
            gone = rng.sample(list(kept), min(3, len(kept)))
            model.remove(gone + gone[:1])
            kept = {row: side for row, side in kept.items() if row not in gone}
    assert model.constraints == list(kept) and len(kept) > 50
    for row, side in kept.items():
        assert (row.upper, row.name) == (side, f"r{side}") and model.constraint(row.name) == row


def test_a_removed_or_foreign_row_is_refused(model):
    caps = model.add_constraint(bihull.ExprArray(model.variables) <= 1, "cap")
    model.remove(caps[1:])
    assert best(model) == 21 and repr(caps[1]) == "<bihull.Row, removed>"
    other = bihull.Model()
    stranger = other.add_constraint(other.add_variable() <= 1)
    for error, message, mistake in [
        (ValueError, "removed", lambda: caps.upper),
        (ValueError, "removed", lambda: model.remove(caps)),
        (ValueError, "another model", lambda: model.remove(stranger)),
        (TypeError, "expected a row", lambda: model.remove("cap[0]")),
        (KeyError, "cap", lambda: model.constraint("cap[1]")),
    ]:
        with pytest.raises(error, match=message):
            mistake()
    model.add_constraint(model.variables[1] <= 2, "cap[1]")
    assert best(model) == 13


def test_a_copy_has_handles_of_its_own(model):
    x = bihull.ExprArray(model.variables)
    first, caps = model.add_constraint(x.sum() <= 2), model.add_constraint(x <= 1)
    twin = model.copy()
    late, own = model.add_constraint(x[0] <= 0), twin.add_constraint(x[0] <= 3)
    twin.remove(first)
    twin.constraint(caps).upper = 5
    twin.variable(x[1:]).upper = 4
    assert (best(model), best(twin)) == (2, 11)
    for mistake in lambda: twin.remove(late), lambda: model.constraint(own):
        with pytest.raises(ValueError, match="another model"):
            mistake()


def test_a_read_model_can_be_edited(instances):
    model = bihull.read(instances / "one-product.lp")
    optimum = bihull.solve(model).objective
    assert model.sense == "maximize"
    model.minimize(-model.objective)
    assert best(model) == -optimum
    model.remove(model.constraints)
    assert model.constraints == [] and bihull.solve(model).objective < -optimum - 1


def test_what_a_notebook_shows_is_short():
    model = bihull.Model()
    x = model.add_variables(5000, "x", upper=1)
    total = bihull.quicksum(x)
    row, rows = model.add_constraint(total <= 1), model.add_constraint(x <= 1)
    outcome = bihull.solve(model)
    for shown in model, x, total, x.reshape(2, -1).sum(1), total <= 1, row, rows, outcome, outcome.solutions:
        assert len(repr(shown)) < 700
    assert str(total).count("x[") == 5000 and "optimal" in repr(outcome)


def test_verbose_prints_the_table(instances, capsys):
    model = bihull.read(instances / "haverly1.lp")
    bihull.solve(model)
    assert capsys.readouterr().out == ""
    bihull.solve(model, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].split() == ["time", "nodes", "open", "objective", "bound", "gap"]
    assert any(line.startswith("*") for line in lines) and lines[-1] == "status: optimal"
    assert np.isclose(float(lines[-2].split()[3]), 400)
