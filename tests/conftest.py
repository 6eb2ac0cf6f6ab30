import signal

import pytest


@pytest.fixture(autouse=True)
def hearing_ctrl_c():
    """A shell starts background jobs with SIGINT ignored. Tests of Ctrl-C would wait for ever."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
