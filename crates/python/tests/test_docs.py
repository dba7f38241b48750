import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bihull

ROOT = Path(__file__).resolve().parents[3]


def snippets(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


SNIPPETS = snippets("docs/embedding.md") + [snippet for snippet in snippets("README.md") if snippet[0] == "python"]


def without_indentation(text):
    return "\n".join(line.strip() for line in text.splitlines())


@pytest.mark.parametrize(("language", "code"), SNIPPETS, ids=[language for language, _ in SNIPPETS])
def test_a_snippet_runs_or_is_part_of_an_example_that_does(language, code, root, monkeypatch, request):
    if language != "python":
        examples = [path.read_text(encoding="utf-8") for path in root.glob("crates/*/examples/*.*")]
        assert any(without_indentation(code) in without_indentation(example) for example in examples)
        return
    if "scip" in code:
        pytest.importorskip("pyscipopt", reason="PySCIPOpt is not installed")
    if "gurobi" in code:
        request.getfixturevalue("gurobipy")
    monkeypatch.chdir(root)
    exec(code, {})


@pytest.mark.parametrize("module", [bihull._oracle, bihull._joint, bihull._model])
def test_docstrings(module):
    result = doctest.testmod(module)
    assert result.attempted and not result.failed


def test_the_stub_matches_the_native_module(tmp_path):
    pytest.importorskip("mypy", reason="mypy is not installed")
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "bihull._core"], cwd=tmp_path, check=True)


def test_the_package_imports_neither_solver():
    code = "import bihull, sys; assert not {'pyscipopt', 'gurobipy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
