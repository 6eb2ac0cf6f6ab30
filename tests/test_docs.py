"""The examples of the README and the manual run as they are printed."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
CONSOLE = re.compile(r"^```console\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHELL = 'zerogap() { "$PYTHON" -m zerogap "$@"; }; python() { "$PYTHON" "$@"; }; '


def program(page):
    """A page's Python blocks, with everything else blanked so that line numbers hold."""
    text, code = page.read_text(encoding="utf-8"), ""
    for block in BLOCK.finditer(text):
        code += "\n" * (text.count("\n", 0, block.start(1)) - code.count("\n")) + block[1]
    return code


def commands(page):
    """Each command of a page's console blocks, with the text shown after it."""
    session = "".join(CONSOLE.findall(page.read_text(encoding="utf-8")))
    return [part.split("\n", 1) for part in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]]


def run_in(folder, *argv):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    variables = os.environ | {"PYTHON": sys.executable}
    return subprocess.run(argv, cwd=folder, env=variables, timeout=300, **pipes)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if program(p) or commands(p)], ids=lambda page: page.name
)
def test_examples(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = tmp_path / f"page_{page.stem}.py"
    script.write_text(program(page), encoding="utf-8")
    done = run_in(tmp_path, sys.executable, script)
    assert done.returncode == 0, done.stdout
    for command, shown in commands(page):
        done = run_in(tmp_path, "sh", "-c", SHELL + command)
        assert done.returncode == 0 or "error" in shown, f"{command}\n{done.stdout}"
        for line in shown.splitlines():
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert re.search(f"^{pattern}$", done.stdout, re.MULTILINE), f"{line}\n{done.stdout}"


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", PAGES[0].read_text(encoding="utf-8")))
    assert linked == {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}


def test_the_demo_model_is_what_its_script_writes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "frequencies.py"), run_name="__main__")
    bundled = ROOT / "examples" / "frequencies.wcsp"
    assert (tmp_path / "frequencies.wcsp").read_text() == bundled.read_text()
