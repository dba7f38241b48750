import gzip

import pytest

import bihull


@pytest.fixture
def pen(root):
    data = root / "crates/verify/tests/data"
    return bihull.read(data / "pen.lp"), (data / "pen.proof").read_text()


def test_a_gzipped_proof_gives_its_claim(pen, tmp_path):
    model, proof = pen
    (tmp_path / "pen.proof.gz").write_bytes(gzip.compress(proof.encode()))
    claim = bihull.verify(model, tmp_path / "pen.proof.gz")
    assert (claim.bound, claim.infeasible, str(claim)) == (11, False, "objective >= 11")


def test_infeasibility_of_a_model_built_here(tmp_path):
    model = bihull.Model()
    x = model.add_variable("a name with spaces", lower=0, upper=1)
    model.add_constraint(x * x >= 2)
    (tmp_path / "proof").write_text("bihull-proof 1\nvar a name with spaces\nclaim infeasible\nabsurd Lr0\n")
    claim = bihull.verify(model, str(tmp_path / "proof"))
    assert (claim.bound, claim.infeasible, str(claim)) == (None, True, "infeasible")


def test_each_failure_has_its_exception(pen, tmp_path):
    model, proof = pen
    path = tmp_path / "false.proof"
    with pytest.raises(FileNotFoundError, match=r"false\.proof"):
        bihull.verify(model, path)
    path.write_text(proof.replace("claim >= 11", "claim >= 11.5"))
    with pytest.raises(ValueError, match=r"false\.proof:14: the sum is no contradiction"):
        bihull.verify(model, path)
    with pytest.raises(TypeError, match="expected a Model"):
        bihull.verify("pen.lp", path)
    model.add_constraint(model.add_variable("w", lower=0, upper=1) ** 3 <= 1)
    with pytest.raises(ValueError, match="only quadratic"):
        bihull.verify(model, path)
