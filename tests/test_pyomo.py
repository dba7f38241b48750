"""The program under real Pyomo, through the AMPL solver protocol. Build it with --release first."""

import itertools
import math
import os
import re
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition

REPOSITORY = Path(__file__).resolve().parents[1]
PROGRAMS = REPOSITORY / "target" / "release"


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setenv("PATH", f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}")
    solver = pyo.SolverFactory("asl:bihull")
    assert solver.available()
    assert Path(solver.executable()).parent == PROGRAMS
    return solver


def rectangle(domain=pyo.Reals):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10), domain=domain)
    model.y = pyo.Var(bounds=(0, 10), domain=domain)
    model.area = pyo.Expression(expr=model.x * model.y)
    return model


def test_optimal(solver):
    model = rectangle()
    model.enough = pyo.Constraint(expr=model.area >= 4)
    model.cost = pyo.Objective(expr=model.x + 4 * model.y - 1)
    pyo.assert_optimal_termination(solver.solve(model))
    assert model.cost() == pytest.approx(7, rel=1e-4)
    assert (model.x(), model.y()) == pytest.approx((4, 1), rel=0.03)


def test_maximised_with_names_and_options(solver):
    model = rectangle()
    model.fence = pyo.Constraint(expr=model.x + 2 * model.y <= 8)
    model.gain = pyo.Objective(expr=model.area + 1.5, sense=pyo.maximize)
    results = solver.solve(model, symbolic_solver_labels=True, options={"gap": 1e-6, "cuts": "mccormick"})
    pyo.assert_optimal_termination(results)
    assert model.gain() == pytest.approx(9.5, rel=1e-5)


@pytest.mark.parametrize(("initial", "objective"), [(3, "15"), (1, "8")])
def test_initial_values_are_a_first_solution_or_are_repaired(solver, initial, objective):
    model = rectangle()
    model.enough = pyo.Constraint(expr=model.area >= 4)
    model.cost = pyo.Objective(expr=model.x + 4 * model.y)
    model.x.value = model.y.value = initial
    # For its duals a solution would be taken to a local optimum.
    options = {"node_limit": 0, "duals": 0}
    message = solver.solve(model, options=options, load_solutions=False).solver.message
    assert re.findall(r"objective (\d+)", message) == [objective]


def test_integer(solver):
    model = rectangle(pyo.Integers)
    model.bonus = pyo.Var(domain=pyo.Binary)
    model.enough = pyo.Constraint(expr=model.area + 1.5 * model.bonus >= 13.2)
    model.cost = pyo.Objective(expr=model.x + 1.1 * model.y + 0.5 * model.bonus)
    pyo.assert_optimal_termination(solver.solve(model))
    assert (model.x(), model.y(), model.bonus()) == pytest.approx((4, 3, 1), abs=1e-6)


def test_infeasible(solver):
    model = rectangle()
    model.fence = pyo.Constraint(expr=model.x + model.y <= 10)
    model.enough = pyo.Constraint(expr=model.area >= 26)
    model.cost = pyo.Objective(expr=model.x)
    assert solver.solve(model).solver.termination_condition == TerminationCondition.infeasible
    assert model.x.value is None


def test_time_limit_loads_the_best_point(solver):
    model = pyo.ConcreteModel()
    points = range(20)
    model.x = pyo.Var(points, bounds=(0, 1))
    model.y = pyo.Var(points, bounds=(0, 1))
    model.least = pyo.Var(bounds=(0, 2))
    model.apart = pyo.ConstraintList()
    for i, j in itertools.combinations(points, 2):
        model.apart.add((model.x[i] - model.x[j]) ** 2 + (model.y[i] - model.y[j]) ** 2 >= model.least)
    model.spread = pyo.Objective(expr=model.least, sense=pyo.maximize)
    results = solver.solve(model, options={"time_limit": 2})
    assert results.solver.termination_condition == TerminationCondition.maxIterations
    assert "time_limit" in results.solver.message
    assert "time limit, feasible solution" in results.solver.message
    assert min(row.slack() for row in model.apart.values()) >= -1e-6


def test_a_piecewise_linear_cost_with_sos2(solver):
    model = rectangle()
    model.price = pyo.Var()
    model.tariff = pyo.Piecewise(
        model.price, model.x, pw_pts=[0, 2, 5, 10], f_rule=[0, 8, 9, 20], pw_constr_type="EQ", pw_repn="SOS2"
    )
    model.enough = pyo.Constraint(expr=model.area >= 20)
    model.cost = pyo.Objective(expr=model.price + 0.25 * model.y)
    pyo.assert_optimal_termination(solver.solve(model))
    # Between 2 and 5 the cost is 8 + (x - 2) / 3 + 5 / x. Mixing the ends 0 and 5 would be cheaper.
    assert model.cost() == pytest.approx(22 / 3 + 2 * (5 / 3) ** 0.5, rel=2e-4)


def test_a_disjunction_of_discs_after_the_hull_transformation(solver):
    model = rectangle()
    discs = [(2, 7, 1), (5, 5, 2), (8, 1, 1)]
    model.where = Disjunction(expr=[[(model.x - a) ** 2 + (model.y - b) ** 2 <= r**2] for a, b, r in discs])
    model.distance = pyo.Objective(expr=pyo.sqrt((model.x - 8) ** 2 + (model.y - 9) ** 2))
    pyo.TransformationFactory("gdp.hull").apply_to(model)
    pyo.assert_optimal_termination(solver.solve(model))
    assert model.distance() == pytest.approx(3, rel=1e-3)
    assert [disjunct.binary_indicator_var() for disjunct in model.where.disjuncts] == [0, 1, 0]


def test_complementarity(solver):
    model = rectangle()
    model.either = Complementarity(expr=complements(model.x - 1 >= 0, model.y + model.x >= 3))
    model.cost = pyo.Objective(expr=(model.x - 4) ** 2 + (model.y - 3) ** 2)
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    pyo.assert_optimal_termination(solver.solve(model))
    assert model.cost() == pytest.approx(8, rel=2e-4)


def test_functions_of_one_variable(solver):
    model = rectangle()
    model.cost = pyo.Objective(expr=pyo.exp(model.x) - 2 * model.x + model.y - 3 * pyo.log(model.y))
    pyo.assert_optimal_termination(solver.solve(model))
    assert model.cost() == pytest.approx(5 - 2 * math.log(2) - 3 * math.log(3), rel=2e-4)


@pytest.mark.parametrize("has_names", [False, True])
def test_a_conditional_is_refused_with_its_row_or_with_how_to_get_names(solver, caplog, has_names):
    model = rectangle()
    model.step = pyo.Expression(expr=pyo.Expr_if(model.x >= 1, model.area, model.y))
    model.limit = pyo.Constraint(expr=model.step**2 <= 4)
    model.cost = pyo.Objective(expr=model.x)
    with pytest.raises(ApplicationError):
        solver.solve(model, symbolic_solver_labels=has_names)
    assert f"row {'`limit`' if has_names else 0}: if-then-else (o35) is not supported" in caplog.text
    assert ("symbolic_solver_labels=True" in caplog.text) != has_names


def test_the_example_in_the_docs(solver, capsys):
    page = (REPOSITORY / "docs" / "command-line.md").read_text(encoding="utf-8")
    (snippet,) = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(snippet, {})
    assert capsys.readouterr().out == "8.0\n"
