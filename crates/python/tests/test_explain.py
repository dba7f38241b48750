import pytest

import bihull


def test_a_root_in_the_objective_can_be_the_cause():
    model = bihull.Model()
    x = model.add_variable("x", lower=-5, upper=-1)
    model.minimize(bihull.sqrt(x))
    why = bihull.explain(model)
    assert (why.status, why.rows, why.bounds, why.minimal) == ("infeasible", ["objective"], [("x", "upper")], True)
    assert str(why) == "objective: sqrt(x) is defined\nx <= -1"


def test_a_complementarity_keeps_the_bounds_that_give_it_its_meaning():
    model = bihull.Model()
    x, y = model.add_variable("x", upper=5), model.add_variable("y", lower=1, upper=9)
    model.add_complementarity(y, x, "either")
    assert bihull.explain(model).status == "feasible"
    model.add_constraint(x >= 1, "some")
    why = bihull.explain(model)
    assert (why.rows, why.bounds, why.minimal) == (["some", "either"], [("y", "lower")], True)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="time_limit"):
        bihull.explain(bihull.Model(), time_limit=-1)
    with pytest.raises(TypeError, match="bihull.read"):
        bihull.explain("model.lp")
