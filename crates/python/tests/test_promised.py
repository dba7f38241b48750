"""The names that have been released. These lists only grow."""

import dataclasses

import pytest

import bihull

NAMES = {
    "0.1": "Constraint Expr Hull Model Outcome Piece Progress Result Separation Separations Split Variable "
    "__version__ quicksum read separate separate_batch solve",
    "0.2": "ConstraintArray Explanation ExprArray JointHull JointSeparation explain maximum minimum sqrt",
    "0.3": "Claim Row RowArray Solution verify",
}
FUNCTIONS = "cos exp log log10 signpower sin tan tanh"
MEMBERS = {
    bihull.Model: "variables variable add_variable add_constraint minimize maximize write "
    "add_variables add_indicator add_sos1 add_sos2 add_complementarity "
    "constraints constraint objective sense remove copy",
    bihull.Outcome: "status objective bound gap nodes seconds solution message value dual reduced_cost solutions "
    "proof_error",
    bihull.Solution: "objective solution value",
    bihull.Row: "name expr lower upper",
    bihull.RowArray: "name shape lower upper",
    bihull.Progress: "objective bound gap nodes open_nodes seconds solution",
    bihull.Hull: "bounds separate support envelope facets cones volume best_split",
    bihull.JointHull: "separate support",
    bihull.Explanation: "status rows bounds minimal message",
}


def test_the_exported_names_are_the_released_ones():
    assert set(bihull.__all__) == set(" ".join(NAMES.values()).split())
    assert all(hasattr(bihull, name) for name in bihull.__all__)


def test_the_functions_are_there_but_hide_no_others():
    for name in FUNCTIONS.split():
        assert callable(getattr(bihull, name))
        assert name not in bihull.__all__


@pytest.mark.parametrize("kind", MEMBERS)
def test_every_released_member_is_still_there(kind):
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    assert set(MEMBERS[kind].split()) <= fields | set(dir(kind))
