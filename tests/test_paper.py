"""The script that reproduces the paper. It needs the Python package."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest


def test_all_but_one_entry_is_as_printed(tmp_path):
    command = [sys.executable, "-m", "scripts.paper", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=True)
    (difference,) = done.stdout.split("printed values:\n")[1].splitlines()
    place, computed = difference.split(", computed ")
    assert place.strip() == "Table 1, lz = 0.2, uz = 0.5: printed 0.0036"
    assert float(computed) == pytest.approx(0.00365045, abs=2e-7)
    for name, curves in [("figure-8.svg", 6), ("figure-9.svg", 3)]:
        assert len(ElementTree.parse(tmp_path / name).findall("{*}polyline")) == curves
