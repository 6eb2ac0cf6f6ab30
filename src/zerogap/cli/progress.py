"""The live line on a terminal: bound, objective and gap while the solver works."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import zerogap as zg
from zerogap._text import percent_text, short_text

_DELAY = 0.3  # a quicker run shows no line, and does not pay for importing rich
_PERIOD = 0.1


@contextmanager
def live_line(began: float, *, hidden: bool) -> Iterator[Callable[[zg.Result], None] | None]:
    """Yields the solver's callback, or None if standard error is no terminal."""
    if hidden or sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    line = _Line(began)
    painter = threading.Thread(target=line.paint, daemon=True)
    painter.start()
    try:
        yield line.update
    finally:
        line.finished.set()
        painter.join()


class _Line:
    def __init__(self, began: float) -> None:
        self.finished = threading.Event()
        self._began = began
        self._latest: zg.Result | None = None

    def update(self, result: zg.Result) -> None:
        self._latest = result

    def paint(self) -> None:
        if self.finished.wait(_DELAY):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(stderr=True)
        live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
        with suppress(OSError), live:  # the solver goes on if the terminal goes away
            while not self.finished.is_set():
                live.update(Text(self._text(), no_wrap=True, overflow="ellipsis"), refresh=True)
                self.finished.wait(_PERIOD)

    def _text(self) -> str:
        result, parts = self._latest, [f"{time.perf_counter() - self._began:.1f} s"]
        if result is not None:
            for name, value in (("bound", result.bound), ("objective", result.objective)):
                if value is not None:
                    parts.append(f"{name} {short_text(value)}")
            if result.gap is not None:
                parts.append(f"gap {percent_text(result.gap)}")
        return "   ".join(parts)
