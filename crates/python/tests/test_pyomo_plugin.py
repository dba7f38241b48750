"""`import bihull.pyomo`, under both of Pyomo's interfaces."""

import io
import random

import pytest

pyo = pytest.importorskip("pyomo.environ", reason="Pyomo is not installed")

from pyomo.contrib.solver.common import factory, results, util  # noqa: E402
from pyomo.mpec import Complementarity, complements  # noqa: E402

import bihull.pyomo  # noqa: E402, F401


@pytest.fixture
def legacy():
    return pyo.SolverFactory("bihull")


@pytest.fixture
def current():
    return factory.SolverFactory("bihull")


@pytest.fixture
def model():
    """With y at its bound u, the cost is a / u + u + 2."""
    model = pyo.ConcreteModel()
    model.x, model.y, model.unused = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 1)), pyo.Var()
    model.loose = pyo.Constraint(expr=model.x + model.y <= 20)
    model.area = pyo.Constraint(expr=model.x * model.y >= 4)
    model.cost = pyo.Objective(expr=model.x + model.y + 2)
    return model


@pytest.fixture
def endless():
    rng, model = random.Random(0), pyo.ConcreteModel()
    model.x = pyo.Var(range(150), bounds=(0, 1), initialize=0)
    terms = (rng.uniform(-1, 1) * model.x[i] * model.x[j] for i in range(150) for j in range(i) if rng.random() < 0.3)
    model.gain = pyo.Objective(expr=sum(terms), sense=pyo.maximize)
    return model


def test_the_legacy_results_have_the_bound_and_the_gap(legacy, model, capsys):
    assert legacy.available() and legacy.version() >= (0, 2) and legacy.warm_start_capable()
    found = legacy.solve(model, tee=True, options={"mipgap": 1e-6})
    pyo.assert_optimal_termination(found)
    assert found.problem.upper_bound == pytest.approx(7) == pyo.value(model.cost) and model.unused.value is None
    assert 7 - 1e-5 <= found.problem.lower_bound <= 7 and found.solver.gap <= 1e-6
    assert "status: optimal" in capsys.readouterr().out
    legacy.solve(model)
    assert capsys.readouterr().out == ""


def test_the_current_results_have_the_bound_and_the_gap(current, model):
    log = io.StringIO()
    found = current.solve(model, tee=log, rel_gap=1e-6, load_solutions=False)
    assert found.solution_status == results.SolutionStatus.optimal and model.x.value is None
    assert 7 - 1e-5 <= found.objective_bound <= found.incumbent_objective and found.extra_info.gap <= 1e-6
    assert found.solver_log == log.getvalue() != ""
    found.solution_loader.load_vars()
    assert model.x.value == pytest.approx(4)


@pytest.mark.parametrize("interface", ["legacy", "later", "current"])
def test_duals_and_reduced_costs_fill_the_suffixes(legacy, current, model, interface):
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    if interface == "later":
        found = legacy.solve(model, load_solutions=False)
        assert model.x.value is None
        model.solutions.load_from(found)
    else:
        (legacy if interface == "legacy" else current).solve(model)
    found = model.x.value, model.dual[model.area], model.dual[model.loose], model.rc[model.y]
    assert found == pytest.approx((4, 1, 0, -3), abs=1e-5)


def test_a_time_limit_keeps_the_best_point(legacy, current, endless):
    found = legacy.solve(endless, timelimit=0.5)
    assert found.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert found.problem.upper_bound > found.problem.lower_bound == pytest.approx(pyo.value(endless.gain))
    assert legacy.config.time_limit is None
    found = current.solve(endless, time_limit=0.5, raise_exception_on_nonoptimal_result=False)
    assert found.solution_status == results.SolutionStatus.feasible
    assert found.incumbent_objective == pytest.approx(pyo.value(endless.gain))
    with pytest.raises(util.NoOptimalSolutionError, match="time_limit"):
        current.solve(endless, time_limit=0.01)


def test_a_partial_warm_start_is_completed(legacy, model):
    model.n = pyo.Var(domain=pyo.Integers, bounds=(0, 9), initialize=8)
    model.link = pyo.Constraint(expr=model.x == model.n)
    seen = []
    legacy.options["threads"] = 1
    legacy.solve(model, warmstart=True, options={"callback": lambda progress: seen.append(progress.solution)})
    assert next(filter(None, seen))["x"] == pytest.approx(8) and model.n.value == 4


def test_several_solutions_can_be_loaded(current, model):
    model.x.domain = pyo.Integers
    loader = current.solve(model, solver_options={"solutions": 3}).solution_loader
    assert [loader.solution(rank).get_vars()[model.x] for rank in loader.get_solution_ids()] == [4, 5, 6]


def test_an_infeasible_model_is_an_answer_and_is_explained_by_name(legacy, current, model):
    model.x.setub(3)
    found = legacy.solve(model)
    assert found.solver.termination_condition == pyo.TerminationCondition.infeasible and model.x.value is None
    found = current.solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    assert found.termination_condition == results.TerminationCondition.provenInfeasible
    assert legacy.explain(model).rows == ["area"]


def test_fixed_variables_logic_and_models_without_an_objective(legacy, model):
    model.z = pyo.Var([1, 2], bounds=(0, 5))
    model.either = pyo.SOSConstraint(var=model.z, sos=1)
    model.pair = Complementarity(expr=complements(model.z[1] >= 0, model.x - 5 >= 0))
    model.cost.expr -= 2 * model.z[1] + model.z[2]
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    model.y.fix(1)
    assert legacy.solve(model).problem.upper_bound == pytest.approx(-2, abs=1e-3)
    model.cost.deactivate()
    model.used = pyo.Constraint(expr=model.z[1] + model.z[2] <= 9)
    assert pyo.check_optimal_termination(legacy.solve(model))
    model.x.fix(1)
    assert legacy.solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible


def test_a_model_whose_variables_are_all_fixed(legacy, model):
    model.x.fix(5)
    model.y.fix(1)
    assert legacy.solve(model).problem.upper_bound == 8
    model.y.fix(0)
    assert legacy.solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible


def test_options_may_be_text(legacy, endless):
    found = legacy.solve(endless, options_string="timelim=0.01 disable=obbt,mir", options={"nodelimit": 1e6})
    assert found.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit


def test_messages_have_names(legacy, model):
    with pytest.raises(ValueError, match="no option `speed`"):
        legacy.solve(model, options={"speed": 1})
    model.steps = pyo.Constraint(["a"], rule=lambda model, _: pyo.floor(model.x) <= 3)
    with pytest.raises(util.IncompatibleModelError, match=r"^row `steps\[a\]`: floor"):
        legacy.solve(model)
