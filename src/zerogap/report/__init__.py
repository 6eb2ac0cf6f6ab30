"""HTML: a self-contained page on a result or a verdict, and the views for notebooks."""

import zerogap as zg
from zerogap._files import PathLike, replacing

__all__ = ["write_report"]


def write_report(subject: zg.Result, path: PathLike, *, title: str | None = None) -> None:
    """Write one HTML page on a result. It needs no other file, no script and no network."""
    from zerogap.report.result_page import result_page

    if not isinstance(subject, zg.Result):
        raise zg.ModelError(f"subject: expected a Result, not {type(subject).__name__}")
    page = result_page(subject, title or subject._model.name or "Result")
    with replacing(path) as stream:
        stream.write(page.encode())
