import pytest

import bihull


def area():
    model = bihull.Model()
    x, y = (model.add_variable(name, lower=0, upper=10) for name in ("the width", "y"))
    model.add_constraint(x * y >= 9)
    model.minimize(x + 4 * y)
    return model, x


def test_the_proof_claims_the_reported_bound(tmp_path):
    model, _ = area()
    outcome = bihull.solve(model, proof=tmp_path / "area.proof")
    assert (outcome.status, outcome.proof_error) == ("optimal", None)
    assert bihull.verify(model, tmp_path / "area.proof").bound == outcome.bound == pytest.approx(12, rel=1e-4)


def test_without_a_proof_there_is_a_warning_an_answer_and_no_file(tmp_path):
    model, x = area()
    model.minimize(x - model.add_variable("open", lower=0))
    with pytest.warns(UserWarning, match="no proof: the model is unbounded"):
        outcome = bihull.solve(model, proof=str(tmp_path / "proof"))
    assert outcome.status == "unbounded"
    assert "unbounded" in outcome.proof_error
    assert not list(tmp_path.iterdir())


def test_what_rules_out_a_proof_is_raised_before_the_search(tmp_path):
    model, x = area()
    with pytest.raises(ValueError, match="cannot write"):
        bihull.solve(model, proof=tmp_path / "missing" / "proof")
    model.add_constraint(x**3 <= 500)
    with pytest.raises(ValueError, match="only quadratic"):
        bihull.solve(model, proof=tmp_path / "proof")
