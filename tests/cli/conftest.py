import json

import pytest

from zerogap.cli import main


class Run:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def zerogap_command(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*argv):
        status = main(list(map(str, argv)))
        return Run(status, *capsys.readouterr())

    return run
