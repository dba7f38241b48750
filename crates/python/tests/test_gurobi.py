import pytest

import bihull

pytestmark = pytest.mark.usefixtures("gurobipy")


def solve(model, callback):
    model.Params.OutputFlag, model.Params.Threads = 0, 1
    model.optimize(callback)
    return model


def capped_model(gurobipy):
    """Each of six products is worth at most 4, at x = 4 and y = 1."""
    model = gurobipy.Model()
    products = [(model.addVar(ub=10), model.addVar(ub=5), model.addVar(ub=4)) for _ in range(6)]
    for x, y, z in products:
        model.addConstr(z == x * y)
    model.addConstr(sum(x for x, _, _ in products) <= 50)
    model.setObjective(sum(3 * z - x - 4 * y for x, y, z in products), gurobipy.GRB.MAXIMIZE)
    return model, products


@pytest.mark.parametrize(
    "name", ["haverly3.lp", "trim-loss.lp", "mixed-sign-8.lp", "pricing-6.lp", "floor-plan.lp"]
)
def test_a_file_keeps_its_optimum(gurobipy, instances, optimum, name):
    model = solve(*bihull.gurobi.read(instances / name))
    assert (model.Status, model.ObjVal) == (gurobipy.GRB.OPTIMAL, optimum[name])


def test_awkward_and_infeasible_files(gurobipy, awkward_file, instances):
    path, best = awkward_file
    assert solve(*bihull.gurobi.read(path)).ObjVal == best
    assert solve(*bihull.gurobi.read(instances / "infeasible-plot.lp")).Status == gurobipy.GRB.INFEASIBLE


def test_the_hull_saves_nodes_and_follows_new_bounds(gurobipy):
    (plain, _), (model, products) = capped_model(gurobipy), capped_model(gurobipy)
    model.Params.PreCrush = 1
    callback = bihull.gurobi.callback(products)
    assert solve(model, callback).ObjVal == pytest.approx(24, rel=2e-4)
    assert 5 * model.NodeCount < solve(plain, None).NodeCount
    for _, _, z in products:
        z.UB = 9
    assert solve(model, callback).ObjVal == pytest.approx(90, rel=2e-4)


@pytest.mark.parametrize(
    "listed",
    [
        lambda x, y, z: [(x, y, z)],
        lambda x, y, z: [(x[i], y, z[i]) for i in range(2)],
        lambda x, y, z: [(x[i, j], y[j].item(), z[i, j]) for i in range(2) for j in range(3)],
    ],
    ids=["whole", "rows", "entries"],
)
def test_matrix_variables_are_products_entry_by_entry(gurobipy, listed):
    def nodes(with_hull):
        model = gurobipy.Model()
        x, y, z = model.addMVar((2, 3), ub=10), model.addMVar(3, ub=5), model.addMVar((2, 3), ub=4)
        model.addConstr(z == x * y)
        model.addConstr(x.sum() <= 50)
        model.setObjective(3 * z.sum() - x.sum() - 8 * y.sum(), gurobipy.GRB.MAXIMIZE)
        model.Params.PreCrush = 1
        solve(model, bihull.gurobi.callback(listed(x, y, z)) if with_hull else None)
        assert model.ObjVal == pytest.approx(24, rel=2e-4)
        return model.NodeCount

    assert 2 * nodes(True) < nodes(False)


def test_matrix_variables_must_form_products(gurobipy):
    model = gurobipy.Model()
    x, y, z = (model.addMVar(3) for _ in range(3))
    for wrong in ((x, y, z), [(x, y)], [(x, y, 1.0)]):
        with pytest.raises(TypeError, match="three variables"):
            bihull.gurobi.callback(wrong)
    with pytest.raises(ValueError, match="shape"):
        bihull.gurobi.callback([(x, y, z[:2])])


def test_linear_rows_give_joint_cuts_and_may_change(gurobipy):
    def build():
        model = gurobipy.Model()
        x, y, z = (model.addMVar(8, ub=1) for _ in range(3))
        model.addConstr(z == x * y)
        model.addConstr(x.sum() <= 7.9)
        model.setObjective(z.sum(), gurobipy.GRB.MAXIMIZE)
        model.Params.PreCrush, model.Params.NodeLimit = 1, 2000
        return model, model.addConstr(x + y + 3 * z <= 2), bihull.gurobi.callback([(x, y, z)])

    (plain, _, _), (model, rows, callback) = build(), build()
    assert solve(model, callback).ObjBound == pytest.approx(8 * (7**0.5 - 1) ** 2 / 9, rel=2e-4)
    assert 2 * model.NodeCount < solve(plain, None).NodeCount
    rows.RHS = 8 / 3
    assert solve(model, callback).ObjBound == pytest.approx(32 / 9, rel=2e-4)


def test_a_semi_continuous_factor_may_still_be_zero(gurobipy):
    # With y at 3 or more a product would lose money, so half of them are best switched off.
    model, products = capped_model(gurobipy)
    for _, y, _ in products[:3]:
        y.VType, y.LB = gurobipy.GRB.SEMICONT, 3
    model.Params.PreCrush, model.Params.Heuristics = 1, 0
    assert solve(model, bihull.gurobi.callback(products)).ObjVal == pytest.approx(12, rel=2e-4)


def test_a_scenario_may_widen_the_bounds(gurobipy):
    model, products = capped_model(gurobipy)
    model.NumScenarios, model.Params.PreCrush, model.Params.NodeLimit = 1, 1, 20
    model.update()
    for _, _, z in products:
        z.ScenNUB = 9
    with pytest.warns(UserWarning, match="scenarios"):
        assert solve(model, bihull.gurobi.callback(products)).ObjBound >= 90


def test_mistakes_are_reported(gurobipy):
    model, products = capped_model(gurobipy)
    with pytest.raises(TypeError, match="three variables"):
        bihull.gurobi.callback(products[0])
    with pytest.warns(UserWarning, match="PreCrush"):
        solve(model, bihull.gurobi.callback(products))
