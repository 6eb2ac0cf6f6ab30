import importlib
import sys

import pytest

from zerogap.interop import MissingExtraError


@pytest.mark.parametrize(
    ("module", "library", "extra"),
    [
        ("pgmpy", "pgmpy.factors.discrete", "pgmpy"),
        ("dimod", "dimod", "dimod"),
        ("networkx", "networkx", "networkx"),
        ("cluster", "distributed", "dask"),
    ],
)
def test_a_missing_extra_is_named_with_its_command(monkeypatch, module, library, extra):
    monkeypatch.setitem(sys.modules, library, None)
    for name in [name for name in sys.modules if name.startswith(f"zerogap.interop.{module}")]:
        monkeypatch.delitem(sys.modules, name)
    with pytest.raises(MissingExtraError, match=rf'pip install "zerogap\[{extra}\]"'):
        importlib.import_module(f"zerogap.interop.{module}")
