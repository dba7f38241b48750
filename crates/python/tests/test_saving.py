"""Models in `.nl` files and pickles, and on other processes."""

import dataclasses
import json
import math
import multiprocessing
import pickle
from pathlib import Path

import pytest

import bihull


def with_operators(model, x):
    model.add_constraint(bihull.maximum(x[0], x[1], 2 * x[2]) + bihull.minimum(x[0], x[3]) <= 3)
    model.add_constraint(bihull.tan(x[1] / 4) + bihull.tanh(x[2]) <= 1)


def with_functions(model, x):
    model.add_constraint(bihull.signpower(x[0] - 1, 0.5) + bihull.signpower(x[1] - 1, 1.852) <= 1)
    model.add_constraint(bihull.exp(x[2]) + bihull.log(1 + x[3]) + abs(x[0] - x[1]) + x[2] / (1 + x[3]) <= 4)


def with_sets(model, x):
    model.add_sos1(x[2:])
    model.add_sos2([x[3], x[0], x[1]])


def with_semi_variables(model, x):
    lot = model.add_variable("lot", 3, 5, kind="semi-continuous")
    batch = model.add_variable("n", 2, kind="semi-integer")
    model.add_constraint(x[:2].sum() + lot + batch <= 5.5)
    model.add_constraint(x[2:].sum() <= 2 * lot + batch)


def with_logic(model, x):
    on = model.add_variable("on", kind="binary")
    model.add_indicator(on, bihull.Constraint(x[0] * x[1], 1, 2))
    model.add_indicator(on, x[2] + x[3] <= 1, when=False)
    model.add_complementarity(x[0] - x[2] + 1, x[3])


def with_long_sums(model, x):
    y = model.add_variables(12, "y", upper=1)
    model.add_constraint((y.sum() + x[3] - 1) ** 2 + x.sum() <= 9)


@pytest.fixture(params=[with_operators, with_functions, with_sets, with_semi_variables, with_logic, with_long_sums])
def solved(request):
    model = bihull.Model()
    x = model.add_variables(4, "x", upper=4)
    request.param(model, x)
    model.maximize(x @ [1, 1.1, 1.2, 1.3] + 2)
    outcome = bihull.solve(model)
    assert outcome.status == "optimal" and outcome.objective < 20
    return model, pytest.approx(outcome.objective, rel=3e-4)


@pytest.mark.parametrize("portable", [False, True])
def test_an_nl_file_has_the_same_optimum(solved, tmp_path, portable):
    model, optimum = solved
    model.write(tmp_path / "model.nl", portable=portable)
    outcome = bihull.solve(bihull.read(tmp_path / "model.nl"))
    assert (outcome.status, outcome.objective) == ("optimal", optimum) and "x[3]" in outcome.solution


def test_scip_reads_the_same_optimum(solved, tmp_path, caplog):
    pyscipopt = pytest.importorskip("pyscipopt", reason="PySCIPOpt is not installed")
    model, optimum = solved
    path, scip = tmp_path / "model.nl", pyscipopt.Model()
    scip.hideOutput()
    model.write(path)
    if "SCIP does not read" in caplog.text:
        model.write(path, portable=True)
    scip.readProblem(str(path))
    scip.setParams({"limits/gap": 1e-4, "limits/time": 20})
    scip.optimize()
    assert scip.getObjVal() == optimum and "x[3]" in {variable.name for variable in scip.getVars()}


def test_a_pickled_model_is_the_same(solved, tmp_path):
    model, optimum = solved
    again = pickle.loads(pickle.dumps(model))
    model.write(tmp_path / "model.nl")
    again.write(tmp_path / "again.nl")
    assert (tmp_path / "model.nl").read_text() == (tmp_path / "again.nl").read_text()
    assert bihull.solve(again).objective == optimum


def rectangle():
    """The least half perimeter for an area a is 2 sqrt(a)."""
    model = bihull.Model()
    x = model.add_variables(2, "x", upper=10)
    model.remove(model.add_constraint(x[0] <= 0))
    area = model.add_constraint(x[0] * x[1] >= 1, "area")
    model.minimize(x.sum())
    return model, x, area


def test_handles_are_pickled_with_their_model_or_apart():
    model, x, area = rectangle()
    twin, its_x, its_area, root = pickle.loads(pickle.dumps((model, x, area, bihull.sqrt(x[0]))))
    its_area.lower, its_x[1].upper = 4, 1
    assert bihull.solve(twin).value(root) == pytest.approx(2, rel=1e-3) and area.lower == 1

    twin, its_x, its_area = (pickle.loads(pickle.dumps(each)) for each in (model, x, area))
    twin.constraint(its_area).lower = 9
    twin.add_constraint(its_x[0] <= 1)
    assert bihull.solve(twin).objective == pytest.approx(10, rel=1e-3)
    with pytest.raises(ValueError, match="different models"):
        twin.minimize(model.add_variable("late"))


def test_an_outcome_is_still_plain_data():
    outcome = bihull.solve(rectangle()[0])
    assert bihull.Outcome(**json.loads(json.dumps(dataclasses.asdict(outcome)))) == outcome
    assert pickle.loads(pickle.dumps(outcome)) == outcome


def test_the_files_of_a_release_still_open():
    """They are never regenerated. With n = 2 the area's row binds at x = (2, 2)."""
    folder = Path(__file__).parent / "written"
    model, x, area, outcome = pickle.loads((folder / "0.3.pickle").read_bytes())
    assert outcome.value(x) == pytest.approx([2, 2], rel=1e-4) and outcome.dual(area) == pytest.approx(0.5)
    for each in model, bihull.read(folder / "0.3.nl"):
        assert bihull.solve(each).objective == pytest.approx(4 + math.sqrt(2), rel=1e-4)
        assert [row.name for row in each.constraints] == ["area", "growth"]
    assert area.lower == 5


def scenario(model, row, side):
    model = model.copy()
    model.constraint(row).lower = side
    return bihull.solve(model)


def check_sweep(run):
    model, x, area = rectangle()
    # A forked process inherits whatever threads and locks a solve has left.
    bihull.solve(model)
    sides = [1, 4, 9, 16]
    for side, outcome in zip(sides, run([(model, area, side) for side in sides]), strict=True):
        assert outcome.value(x).sum() == pytest.approx(2 * math.sqrt(side), rel=2e-4)
        assert outcome.dual(area) == pytest.approx(1 / math.sqrt(side), rel=1e-4)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_sweep_runs_on_multiprocessing(method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        check_sweep(lambda jobs: pool.starmap_async(scenario, jobs).get(timeout=120))


def test_a_sweep_runs_on_dask():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    options = dict(host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None)
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        check_sweep(lambda jobs: client.gather([client.submit(scenario, *job) for job in jobs]))
        check_sweep(lambda jobs: [client.submit(scenario, *client.scatter(list(job))).result() for job in jobs])
