"""HTML: a self-contained page on a result or a verdict, and the views for notebooks."""

import zerogap as zg
from zerogap._files import PathLike, replacing

__all__ = ["write_report"]


def write_report(
    subject: "zg.Result | zg.algebra.Verdict", path: PathLike, *, title: str | None = None
) -> None:
    """Write one HTML page on a result or a verdict. It needs no other file, script or network."""
    if isinstance(subject, zg.Result):
        from zerogap.report.result_page import result_page

        page = result_page(subject, title or subject._model.name or "Result")
    elif isinstance(subject, zg.algebra.Verdict):
        from zerogap.report.verdict_page import verdict_page

        page = verdict_page(subject, title or "Verdict")
    else:
        raise zg.ModelError(f"subject: expected a Result or Verdict, not {type(subject).__name__}")
    with replacing(path) as stream:
        stream.write(page.encode())
