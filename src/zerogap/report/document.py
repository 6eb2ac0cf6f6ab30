"""The frame of a page. It has no script, and its policy forbids every request."""

from zerogap import __version__
from zerogap.report.markup import Html, remark, tag

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_STYLE = Html("""
:root { color-scheme: light dark; --rule: #8884; --faint: #6b7280; }
@media (prefers-color-scheme: dark) { :root { --faint: #9ca3af; } }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; overflow-wrap: anywhere; }
h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; border-bottom: 1px solid var(--rule); }
section { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .5rem 0; }
th, td { text-align: left; vertical-align: top; padding: .15rem 1.2rem .15rem 0; }
td { overflow-wrap: break-word; max-width: 30rem; }
thead th { border-bottom: 1px solid var(--rule); }
.facts th, .remark, figcaption { color: var(--faint); font-weight: normal; }
.ranking { width: 100%; }
.ranking td:last-child { width: 22%; vertical-align: middle; }
.bar { height: .6rem; background: #d9622b; border-radius: 2px; }
.beside { display: flex; flex-wrap: wrap; gap: 0 3rem; align-items: flex-start; }
.values { columns: 11rem; list-style: none; padding: 0; overflow-wrap: anywhere; }
.matrix th, .matrix td { text-align: right; padding: .05rem .45rem; }
figure { margin: .5rem 0; }
footer { margin-top: 2rem; }
""")


def document(title: str, *content: object) -> str:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("link", rel="icon", href="data:,"),  # or the browser asks for favicon.ico
        tag("style", _STYLE),
    )
    footer = tag("footer", remark(f"Written by zerogap {__version__}."))
    body = tag("body", tag("h1", title), *content, footer)
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"
