import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def instances():
    return ROOT / "instances"


@pytest.fixture(scope="session")
def optimum(instances):
    """The reference objective of each example model, to compare within the solvers' gap."""
    rows = csv.DictReader((instances / "reference.csv").read_text().splitlines())
    return {row["file"]: pytest.approx(float(row["objective"]), rel=2e-4) for row in rows if row["objective"]}


@pytest.fixture(scope="session")
def gurobipy():
    module = pytest.importorskip("gurobipy", reason="gurobipy is not installed")
    try:
        module.Model().dispose()
    except module.GurobiError as error:
        pytest.skip(f"Gurobi has no licence here: {error}")
    return module


@pytest.fixture
def awkward_file(tmp_path):
    """A constant, squares, a convex row, a free row, an integer, and a name that a product would take.

    x y = 6 and n = 3 leave -x - y - (x - y)², which is greatest at x = y = sqrt(6).
    """
    path = tmp_path / "awkward.lp"
    path.write_text(
        "Maximize\n obj: 7 + 10 x_y + n - x - y + [ 4 x * y - 2 x^2 - 2 y^2 + 2 n * b ] / 2\n"
        "Subject To\n link: - x_y + [ x * y ] = 0\n disc: [ x^2 + x * y + y^2 ] <= 50\n"
        " free: x + y >= -1e30\n most: 2 n <= 7\n"
        "Bounds\n x <= 5\n y <= 5\n x_y <= 6\nGeneral\n n\nBinary\n b\nEnd\n"
    )
    return path, pytest.approx(73 - 2 * 6**0.5, rel=2e-4)
