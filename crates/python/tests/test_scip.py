import pytest

import bihull

pyscipopt = pytest.importorskip("pyscipopt", reason="PySCIPOpt is not installed")


def solve(model, **parameters):
    model.hideOutput()
    model.setParams({"limits/gap": 1e-4} | parameters)
    model.optimize()
    return model


def capped_model(count=5):
    """Each product is worth at most 4, at x = 4 and y = 1, where McCormick's planes promise far more."""
    model, products = pyscipopt.Model(), []
    for _ in range(count):
        x, y, z = model.addVar(ub=10), model.addVar(ub=5), model.addVar(ub=4)
        model.addCons(z == x * y)
        products.append((x, y, z))
    model.addCons(pyscipopt.quicksum(x for x, _, _ in products) <= 9 * count)
    model.setObjective(pyscipopt.quicksum(3 * z - x - 4 * y for x, y, z in products), "maximize")
    return model, products


@pytest.mark.parametrize("branch", [False, True])
@pytest.mark.parametrize("name", ["haverly3.lp", "trim-loss.lp", "mixed-sign-8.lp", "pricing-6.lp"])
def test_a_file_keeps_its_optimum(instances, optimum, name, branch):
    model = solve(bihull.scip.read(instances / name, branch=branch))
    assert model.getStatus() in ("optimal", "gaplimit") and model.getObjVal() == optimum[name]


def test_awkward_and_infeasible_files(awkward_file, instances, tmp_path):
    path, best = awkward_file
    assert solve(bihull.scip.read(path)).getObjVal() == best
    assert solve(bihull.scip.read(instances / "infeasible-plot.lp")).getStatus() == "infeasible"
    for body in ("a: [ x * y ] >= 2\n b: [ x * y ] <= 1", "a: [ x * y ] >= 2\nBounds\n 2 <= x <= 1"):
        (tmp_path / "crossed.lp").write_text(f"Minimize\n x\nSubject To\n {body}\nEnd\n")
        assert solve(bihull.scip.read(tmp_path / "crossed.lp")).getStatus() == "infeasible"


def test_the_hull_closes_the_root_gap():
    (plain, _), (model, products) = capped_model(), capped_model()
    bihull.scip.attach(model, products)
    assert solve(plain, **{"limits/nodes": 1}).getDualbound() > 21
    assert solve(model, **{"limits/nodes": 1}).getDualbound() == pytest.approx(20, rel=1e-3)


def test_linear_rows_give_joint_cuts():
    def root_bound(with_hull):
        model, products = pyscipopt.Model(), []
        for _ in range(5):
            x, y, z, slack = (model.addVar(ub=1) for _ in range(4))
            model.addCons(z == x * y)
            model.addCons(x + y + slack <= 1)
            products.append((x, y, z))
        model.setObjective(pyscipopt.quicksum(z for _, _, z in products), "maximize")
        # SCIP's own projections would find the same row.
        model.setParams({"propagating/obbt/freq": -1, "constraints/components/maxprerounds": 0})
        if with_hull:
            bihull.scip.attach(model, products)
        return solve(model, **{"limits/nodes": 1}).getDualbound()

    assert root_bound(True) == pytest.approx(1.25, rel=1e-2) and root_bound(False) > 1.4


def test_cuts_that_leave_the_bound_alone_stay_out():
    model, products = capped_model()
    # Beside the gap of these products, which the plugin is not told of, the one that it knows is nothing.
    x, y, z = products[0]
    rest = pyscipopt.quicksum(3 * z - x - 4 * y for x, y, z in products[1:])
    model.setObjective(rest + 1e-3 * (3 * z - x - 4 * y), "maximize")
    bihull.scip.attach(model, products[:1])
    solve(model, **{"limits/nodes": 1})
    assert not any(row.name == "bihull" for row in model.getLPRowsData())


def test_fixed_and_aggregated_variables():
    model, products = capped_model()
    model.addCons(products[0][0] == 4)
    model.addCons(products[1][0] + products[2][0] == 8)
    model.addCons(products[3][1] == 0.25 * products[4][0])
    model.addCons(products[3][2] == products[4][2])
    bihull.scip.attach(model, products, branch=True)
    model.hideOutput()
    model.presolve()
    assert {"FIXED", "AGGREGATED"} <= {model.getTransformedVar(v).getStatus() for p in products for v in p}
    assert solve(model, **{"limits/nodes": 20}).getDualbound() == pytest.approx(20, rel=1e-3)


def test_a_restart(instances, optimum):
    class Restart(pyscipopt.Eventhdlr):
        def eventinit(self):
            self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODESOLVED, self)

        def eventexec(self, event):
            if self.model.getNRuns() == 1 and self.model.getDepth() > 0:
                self.model.restartSolve()

    model = bihull.scip.read(instances / "mixed-sign-8.lp", branch=True)
    model.includeEventhdlr(Restart(), "restart", "restarts below the root")
    assert solve(model).getObjVal() == optimum["mixed-sign-8.lp"] and model.getNRuns() > 1


def test_a_second_solve_uses_the_new_bounds():
    model, products = capped_model(1)
    bihull.scip.attach(model, products)
    assert solve(model).getObjVal() == pytest.approx(4, rel=2e-4)
    model.freeTransform()
    model.chgVarUb(products[0][2], 9)
    assert solve(model).getObjVal() == pytest.approx(15, rel=2e-4)


def test_branching_splits_products(instances):
    class Watch(pyscipopt.Eventhdlr):
        names = set()

        def eventinit(self):
            self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODEFOCUSED, self)

        def eventexec(self, event):
            branchings = self.model.getCurrentNode().getParentBranchings()
            self.names.update(variable.name for variable in (branchings[0] if branchings else []))

    model = bihull.scip.read(instances / "pricing-15.lp", branch=True)
    model.includeEventhdlr(Watch(), "watch", "collects the branching variables")
    solve(model, **{"limits/nodes": 3})
    assert any("price" in name and "sales" in name for name in Watch.names)


def test_mistakes_are_refused():
    (model, products), (_other, strangers) = capped_model(), capped_model()
    for wrong in (products[0], [products[0][:2]], [(*products[0][:2], 1.0)]):
        with pytest.raises(TypeError, match="three variables"):
            bihull.scip.attach(model, wrong)
    with pytest.raises(ValueError, match="not in this model"):
        bihull.scip.attach(model, strangers)
    bihull.scip.attach(model, products)
    with pytest.raises(ValueError, match="already attached"):
        bihull.scip.attach(model, products)
    with pytest.raises(ValueError, match="before solving"):
        bihull.scip.attach(solve(model), products)
