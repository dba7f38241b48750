"""The benchmarks and checks themselves. Build the program with --release first."""

import json
import math
import random
import subprocess
import sys
from argparse import Namespace
from dataclasses import replace
from fractions import Fraction

import pytest

from scripts.benchmarks.shape_models import SHAPES
from scripts.checks import differential, function_families, nonlinear, runner, structured, unit_families
from scripts.common.expression import Poly, apply, as_poly
from scripts.common.files import file_format, write
from scripts.common.flags import BINARY, ROOT
from scripts.common.model import INF, Model, Row
from scripts.common.solvers import Answer, run_bihull


def run_script(*words):
    return subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True, cwd=ROOT)


@pytest.mark.parametrize("wrap", [lambda form: form, lambda form: apply("sum", form, 0)], ids=["lp", "nl"])
def test_both_formats_hold_the_same_model(wrap):
    model = Model(maximize=True)
    x, y, z, on = (
        model.variable(0, 4),
        model.variable(-INF, 3),
        model.variable(0, 9),
        model.variable(0, 1, True),
    )
    model.sets.append((1, [0, 2]))
    model.rows += [Row(x * y, 1, 6), Row(y, -INF, 2, switch=(3, 1))]
    model.objective = wrap(x + y * 2 + z * 5 + on * 3 + x * x * 0.25 + 10)
    answer = run_bihull(BINARY, model, 10)
    assert answer.objective == pytest.approx(24, rel=1e-4), file_format(model)
    assert answer.point(model) == pytest.approx([4, 1.5, 0, 1], abs=1e-2)


def test_a_row_tolerates_the_rounding_of_its_terms_and_no_more():
    row, point = Row(Poly({(0,): 1, (1,): -1}), 0, 0), [2.0**40, 2.0**40]
    assert row.tolerance(point) == 1e-6 + 2.0**-8
    assert row.violation([2.0**40, 2.0**40 + 2.0**-7]) == 2.0**-7


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_has_a_solution(shape):
    model = Model()
    SHAPES[shape](model, 20, random.Random(1))
    answer = run_bihull(BINARY, model, 20, ["--node-limit", "50"])
    assert answer.solution and answer.status in ("optimal", "node_limit")


def test_the_shapes_benchmark_reports_and_keeps_its_models(tmp_path):
    done = run_script(
        "scripts.benchmarks.shapes", "--only", "lp/covering", "--sizes", "30", "--keep", tmp_path
    )
    assert done.returncode == 0 and "bihull solved 1 of 1" in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["lp-covering-30.lp"]


@pytest.mark.parametrize("name", ["pricing-6", "layout-9", "mixed-sign-8"])
def test_a_generated_instance_is_what_its_first_line_makes(name, tmp_path):
    def as_mps(text):
        (tmp_path / "model.lp").write_text(text)
        subprocess.run([BINARY, "convert", "model.lp", "model.mps"], cwd=tmp_path, check=True)
        return (tmp_path / "model.mps").read_text()

    text = (ROOT / f"instances/{name}.lp").read_text()
    command = text.splitlines()[0].removeprefix("\\ python3 -m ")
    assert as_mps(run_script(*command.split()).stdout) == as_mps(text)


@pytest.mark.parametrize("family", ["decimal_rows", "decimal_parallel", "decimal_products"])
def test_decimal_rows_hold_exactly_in_decimals_and_often_not_in_doubles(family):
    violated = 0
    for seed in range(100):
        case, model, _ = structured.draw(family, seed)

        def violation(read, case=case, model=model):
            rows = [
                Row(
                    Poly({key: read(a) for key, a in as_poly(row.body).terms.items()}),
                    *(side if math.isinf(side) else read(side) for side in (row.lower, row.upper)),
                )
                for row in model.rows
            ]
            return max(row.violation(case.planted) for row in rows)

        assert violation(lambda number: Fraction(str(float(number)))) == 0
        violated += violation(float) > 1e-6
    assert violated >= 10


@pytest.mark.parametrize("family", unit_families.FAMILIES)
def test_a_planted_optimum_is_feasible_and_no_search_beats_it(family):
    for seed in range(40):
        rng = random.Random(seed)
        sample = family(rng)
        if sample.planted is None:
            corner = [variable.upper for variable in sample.model.variables]
            assert nonlinear.local_search(sample.model, corner, rng) == INF
            continue
        value = nonlinear.worth(sample.model, sample.planted)
        assert value < INF
        assert nonlinear.local_search(sample.model, sample.planted, rng) >= value - 1e-6 * max(1, abs(value))


LIES = {
    "infeasible": lambda answer: Answer("infeasible"),
    "failed": lambda answer: Answer("failed", details={"message": "crashed"}),
    "value": lambda answer: replace(answer, objective=answer.objective + 1000, bound=answer.bound + 1000),
    "point": lambda answer: replace(answer, solution=dict.fromkeys(answer.solution, -12345.678)),
}


@pytest.mark.parametrize("lie", LIES)
@pytest.mark.parametrize(
    ("module", "family"), [(structured, "tank"), (nonlinear, "shallow"), (differential, "")]
)
def test_each_check_catches_a_false_answer(monkeypatch, module, family, lie):
    args = Namespace(binary=BINARY, time_limit=10, node_limit=300, peers=[])
    honest = module.check(args, family, 3)
    assert honest.is_solved and honest.fault is None
    monkeypatch.setattr(module, "run_bihull", lambda *words, **named: LIES[lie](run_bihull(*words, **named)))
    assert module.check(args, family, 3).fault


def test_an_optimum_must_close_its_gap():
    closed = Answer("optimal", 100.0, 99.991, solution={"x0": 1.0}, details={"gap": 9e-5})
    assert runner.inconsistency(closed) is None
    assert runner.inconsistency(replace(closed, bound=99.989))


@pytest.mark.parametrize("family", function_families.FAMILIES)
def test_the_program_and_the_script_agree_on_a_planted_point(tmp_path, family):
    for seed in range(10):
        sample = family(random.Random(seed))
        value = nonlinear.worth(sample.model, sample.planted)
        assert value < INF
        path, solution = write(sample.model, tmp_path, "model"), tmp_path / "planted.sol"
        solution.write_text(runner.solution_text(sample.planted))
        run = subprocess.run([BINARY, "check", path, solution, "--json"], capture_output=True, check=True)
        assert json.loads(run.stdout)["objective"] == pytest.approx(value, rel=1e-9, abs=1e-9)
