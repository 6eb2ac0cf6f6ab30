import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import zerogap

CHECK = Path(__file__).parents[1] / ".ci" / "check_imports.py"


@pytest.mark.parametrize(
    ("layer", "code", "allowed"),
    [
        ("proof", "from zerogap.model import Model", True),
        ("proof", "from zerogap import _native", False),
        ("proof", "import zerogap", False),
        ("proof", "def f():\n from ..solver import solve", False),
        ("model", "def f():\n from zerogap.report import notebook", True),
        ("model", "from zerogap.report import notebook", False),
        ("elsewhere", "", False),
    ],
)
def test_the_check_of_imports(tmp_path, layer, code, allowed):
    (tmp_path / "zerogap" / layer).mkdir(parents=True)
    (tmp_path / "zerogap" / layer / "module.py").write_text(code)
    done = subprocess.run([sys.executable, CHECK, tmp_path], capture_output=True, text=True)
    assert (done.returncode == 0) == allowed
    assert allowed or layer in done.stderr


def test_solving_a_small_file_imports_nothing_heavy(tmp_path):
    (tmp_path / "m.wcsp").write_text("m 1 2 1 9\n2\n1 0 0 1\n0 3\n")
    code = "import sys, zerogap.cli as c; c.main(['solve', 'm.wcsp']); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert "optimal" in printed
    assert not {"highspy", "scipy", "rich", "flint", "distributed", "matplotlib"} & set(printed)


@pytest.mark.parametrize("package", [zerogap, zerogap.algebra])
def test_each_public_name_exists_and_is_described(package):
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


def test_the_two_versions_agree():
    settings = tomllib.loads((CHECK.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    assert settings["project"]["version"] == zerogap.__version__
