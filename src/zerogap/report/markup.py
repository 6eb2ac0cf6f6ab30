"""Building HTML and SVG. A plain string is always text: only `Html` passes as markup."""

from collections.abc import Iterable, Mapping
from html import escape

from zerogap._text import printable

_VOID = frozenset({"img", "link", "meta"})
_LONGEST_NAME = 200


class Html(str):
    """Markup that this package wrote."""


def tag(element: str, /, *children: object, **attributes: object) -> Html:
    """An element. An attribute's underscores become hyphens, but for a last one, as in `class_`."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(_attribute(value))}"'
        for key, value in attributes.items()
    )
    closing = "" if element in _VOID else f"{join(children)}</{element}>"
    return Html(f"<{element}{listed}>{closing}")


def join(parts: Iterable[object]) -> Html:
    return Html("".join(p if isinstance(p, Html) else escape(printable(str(p))) for p in parts))


def _attribute(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else printable(str(value))


def clipped(name: str, length: int = _LONGEST_NAME) -> str:
    return name if len(name) <= length else f"{name[: length - 1]}…"


def table(heads: Iterable[object], rows: Iterable[Iterable[object]], **attributes: object) -> Html:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in heads)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("table", head, body, **attributes)


def facts_table(facts: Mapping[str, object]) -> Html:
    rows = (tag("tr", tag("th", name), tag("td", value)) for name, value in facts.items())
    return tag("table", tag("tbody", *rows), class_="facts")


def section(title: str, *content: object) -> Html:
    return tag("section", tag("h2", title), *content)


def remark(text: str) -> Html:
    return tag("p", text, class_="remark")


def bar(share: float) -> Html:
    """A horizontal bar for a table cell, with `share` between 0 and 1."""
    return tag("div", class_="bar", style=f"width:{max(0, min(1, share)) * 100:.1f}%")
