"""`bihull.scip.attach` without a list: the separator of plugins/scip."""

import json
import random

import pytest

import bihull

pyscipopt = pytest.importorskip("pyscipopt", reason="PySCIPOpt is not installed")

ROOT_ONLY = {"limits/nodes": 1, "propagating/obbt/freq": -1, "separating/rlt/freq": -1}
ALWAYS = {"separating/bihull/mingain": 0.0}
NO_OBBT = {"separating/bihull/obbtproducts": 0}


def solve(model, parameters=None):
    model.hideOutput()
    # SCIP would solve separate parts in copies of itself, and its multistart takes most of a small model's time.
    quick = {"constraints/components/maxprerounds": 0, "heuristics/multistart/freq": -1}
    model.setParams({"limits/gap": 1e-4} | quick | (parameters or {}))
    model.optimize()
    return model


def attached(model):
    bihull.scip.attach(model)
    return model


def read(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


@pytest.fixture
def statistics(tmp_path):
    def of(model):
        model.writeStatisticsJson(str(tmp_path / "statistics.json"))
        return json.loads((tmp_path / "statistics.json").read_text())["separator"]["plugins"]["bihull"]

    return of


def maximize(model, objective):
    value = model.addVar(lb=None)
    model.addCons(value <= objective)
    model.setObjective(value, "maximize")
    return model


def capped_model(count=5):
    """Each product, which has no variable, is worth at most 4, at x = 4 and y = 1."""
    model = pyscipopt.Model()
    pairs = [(model.addVar(ub=10), model.addVar(ub=5)) for _ in range(count)]
    for x, y in pairs:
        model.addCons(2 * x * y <= 8)
    return maximize(model, pyscipopt.quicksum(3 * x * y - x - 4 * y for x, y in pairs))


def test_the_hull_closes_the_root_gap():
    assert solve(capped_model(), ROOT_ONLY).getDualbound() > 21
    assert solve(attached(capped_model()), ROOT_ONLY | NO_OBBT).getDualbound() == pytest.approx(20, rel=1e-3)


def test_a_row_keeps_its_columns_that_are_at_a_bound():
    def spilling_model():
        """Each term is at most -0.12, at s = 0. Projected onto x and y, the row says only x + y <= 1."""
        model, terms = pyscipopt.Model(), []
        for _ in range(3):
            x, y = model.addVar(lb=0.2, ub=0.6), model.addVar(ub=1)
            s, t = model.addVar(ub=1), model.addVar(ub=0.2)
            model.addCons(x + y + s + t == 1)
            terms.append(-x * y - 2 * s)
        # SCIP's dual reductions would fix s or t.
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        return maximize(model, pyscipopt.quicksum(terms))

    assert solve(spilling_model(), ROOT_ONLY).getDualbound() > -0.3
    model = solve(attached(spilling_model()), ROOT_ONLY | ALWAYS)
    assert model.getDualbound() == pytest.approx(-0.36, rel=1e-3)


def test_cuts_stay_out_unless_they_gain_enough(statistics):
    def diluted_model():
        """Beside the gap of the squares, that of the capped product is small."""
        model = pyscipopt.Model()
        x, y = model.addVar(ub=10), model.addVar(ub=5)
        model.addCons(x * y <= 4)
        rest = [model.addVar(ub=1) for _ in range(3)]
        model.addCons(pyscipopt.quicksum(rest) == 1.5)
        return maximize(model, 3 * x * y - x - 4 * y + 1000 * pyscipopt.quicksum(w * w for w in rest))

    assert statistics(solve(attached(diluted_model()), ROOT_ONLY))["cuts_found"] == 0
    forced = solve(attached(diluted_model()), ROOT_ONLY | ALWAYS)
    assert statistics(forced)["cuts_found"] > 0


@pytest.mark.parametrize("name", ["haverly3.lp", "trim-loss.lp", "mixed-sign-8.lp", "pricing-6.lp"])
def test_a_file_keeps_its_optimum(instances, optimum, name):
    model = solve(attached(read(instances / name)), ALWAYS)
    assert model.getStatus() in ("optimal", "gaplimit") and model.getObjVal() == optimum[name]


def test_models_without_a_solution_or_a_product(instances):
    assert solve(attached(read(instances / "infeasible-plot.lp"))).getStatus() == "infeasible"
    assert solve(attached(pyscipopt.Model())).getStatus() == "optimal"
    model = attached(pyscipopt.Model())
    x, y = model.addVar(vtype="I"), model.addVar(vtype="I")
    model.addCons(3 * x + 5 * y <= 14)
    model.setObjective(2 * x + 3.5 * y, "maximize")
    assert solve(model, {"presolving/maxrounds": 0}).getObjVal() == pytest.approx(9.5)


def random_model(seed):
    """Products of any sign, some of a function or an integer, in bands and rows that a planted point meets."""
    rng, model, objective, total = random.Random(seed), pyscipopt.Model(), 0, 0

    def variable(kind="C"):
        value = rng.randint(-3, 3)
        return model.addVar(vtype=kind, lb=value - rng.randint(0, 3), ub=value + rng.randint(1, 3)), value

    for _ in range(3):
        (x, a), (y, b), (s, c), (t, d) = variable(rng.choice("CCI")), variable(), variable(), variable()
        product = x * y if rng.random() < 0.8 else x * pyscipopt.sin(y)
        if not isinstance(product, pyscipopt.scip.GenExpr):
            model.addCons(a * b - rng.uniform(0, 3) <= (product <= a * b + rng.uniform(0, 3)))
        p, q, r = (rng.uniform(-2, 2) for _ in range(3))
        model.addCons(p * x + q * y + r * s + t == p * a + q * b + r * c + d)
        objective += rng.uniform(-3, 3) * product + sum(rng.uniform(-2, 2) * v for v in (x, y, s, t))
        total += (x - a) + (y - b)
    model.addCons(total == 0)
    return maximize(model, objective)


def test_cuts_and_bounds_keep_the_optimum_of_random_models(statistics):
    with_cuts = with_local_cuts = with_bounds = 0
    for seed in range(40):
        best = solve(random_model(seed)).getObjVal()
        model = attached(random_model(seed))
        # Without heuristics, no solution is known before a false step could remove it. OBBT needs a cutoff.
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        if seed % 2:
            model.setObjlimit(best - 0.01)
        solve(model, ALWAYS | {"propagating/obbt/freq": -1})
        assert model.getNSols() and model.getObjVal() == pytest.approx(best, rel=3e-4, abs=1e-4), seed
        counts = statistics(model)
        with_cuts += counts["cuts_found"] > 0
        with_local_cuts += counts["cuts_found"] > 0 and counts["calls"] > counts["root_calls"]
        with_bounds += counts["domreds_found"] > 0
    assert with_cuts >= 20 and with_local_cuts >= 5 and with_bounds >= 3


@pytest.mark.parametrize("veto", [NO_OBBT, {"misc/allowweakdualreds": False}])
def test_tightened_factors_narrow_the_root_gap(instances, optimum, veto):
    def root_bound(parameters):
        return solve(attached(read(instances / "pricing-6.lp")), ROOT_ONLY | parameters).getDualbound()

    best = optimum["pricing-6.lp"].expected
    assert 0 <= root_bound({}) - best < 0.5 * (root_bound(veto) - best)


def test_a_restart(instances, optimum):
    class Restart(pyscipopt.Eventhdlr):
        def eventinit(self):
            self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODESOLVED, self)

        def eventexec(self, event):
            if self.model.getNRuns() == 1 and self.model.getDepth() > 0:
                self.model.restartSolve()

    model = attached(read(instances / "mixed-sign-8.lp"))
    model.includeEventhdlr(Restart(), "restart", "restarts below the root")
    solve(model, ALWAYS)
    assert model.getObjVal() == optimum["mixed-sign-8.lp"] and model.getNRuns() > 1


def test_a_second_solve_uses_the_new_model():
    model = attached(capped_model(1))
    assert solve(model).getObjVal() == pytest.approx(4, rel=2e-4)
    model.freeTransform()
    model.chgRhs(model.getConss()[0], 18)
    assert solve(model).getObjVal() == pytest.approx(15, rel=2e-4)


def test_mistakes_are_refused():
    with pytest.raises(ValueError, match="needs a list"):
        bihull.scip.attach(capped_model(), branch=True)
    with pytest.raises(ValueError, match="already attached"):
        attached(attached(capped_model()))
    with pytest.raises(ValueError, match="before solving"):
        attached(solve(capped_model(1)))


@pytest.mark.parametrize("version", [9, 11])
def test_another_scip_is_refused(version):
    class Other(pyscipopt.Model):
        pass

    model = Other()
    model.getMajorVersion = lambda: version
    with pytest.raises(RuntimeError, match=f"needs SCIP 10, not {version}"):
        attached(model)


@pytest.mark.parametrize("library", [bihull._core.__file__, __file__], ids=["without SCIP", "no library"])
def test_a_scip_out_of_reach_is_refused(library, monkeypatch):
    model = capped_model(1)
    monkeypatch.setattr(pyscipopt.scip, "__file__", library)
    with pytest.raises(RuntimeError, match="cannot reach SCIP's functions"):
        attached(model)
    assert solve(model).getObjVal() == pytest.approx(4, rel=2e-4)


def test_the_manual_s_example(root, monkeypatch):
    monkeypatch.chdir(root)
    page = (root / "docs/scip.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], {})
