"""Work in another thread, whose error is kept for the thread that waits."""

import threading
from collections.abc import Callable

from zerogap.errors import LimitError


class Guarded:
    def __init__(self, work: Callable[[], None], subject: str) -> None:
        """`subject` is named as what does not fit, if memory runs out."""
        self._work, self._subject = work, subject
        self._error: BaseException | None = None
        self.done = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._run, name="zerogap").start()

    def raise_its_error(self) -> None:
        if self._error is not None:
            raise self._error

    def _run(self) -> None:
        try:
            self._work()
        except MemoryError:
            self._error = LimitError(f"{self._subject} does not fit in memory")
        except BaseException as error:
            self._error = error
        finally:
            self.done.set()
