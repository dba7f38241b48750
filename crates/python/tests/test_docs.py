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


PYTHON_PAGES = "README.md", "crates/python/README.md", "docs/python.md"
SNIPPETS = snippets("docs/embedding.md")
SNIPPETS += [snippet for page in PYTHON_PAGES for snippet in snippets(page) if snippet[0] == "python"]


def run_script(code, folder):
    (folder / "script.py").write_text(code, encoding="utf-8")
    command = [sys.executable, "-u", "script.py"]
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def without_indentation(text):
    return "\n".join(line.strip() for line in text.splitlines())


@pytest.mark.parametrize(("language", "code"), SNIPPETS, ids=[language for language, _ in SNIPPETS])
def test_a_snippet_runs_or_is_part_of_an_example_that_does(language, code, root, monkeypatch, request, tmp_path):
    if language != "python":
        examples = [path.read_text(encoding="utf-8") for path in root.glob("crates/*/examples/*.*")]
        assert any(without_indentation(code) in without_indentation(example) for example in examples)
        return
    if "scip" in code:
        pytest.importorskip("pyscipopt", reason="PySCIPOpt is not installed")
    if "gurobi" in code:
        request.getfixturevalue("gurobipy")
    if "pyomo" in code:
        pytest.importorskip("pyomo", reason="Pyomo is not installed")
    if "__main__" in code:
        run_script(code, tmp_path)
        return
    monkeypatch.chdir(root)
    exec(code, {})


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path):
    blocks = snippets("docs/tutorial.md")
    printed = run_script("\n".join(code for language, code in blocks if language == "python"), tmp_path)
    shown = [text for language, text in blocks if language == "text"]
    assert shown
    for text in shown:
        assert text in printed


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
