"""The page on a verdict, as a browser shows it."""

import itertools

import pytest

import zerogap as zg
from zerogap.algebra import Language, classify, write_language
from zerogap.cli import main
from zerogap.report import write_report
from zerogap.report.diagrams import order_diagram

pytestmark = pytest.mark.xdist_group("browser")

NAMES = ["<script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "</svg>&amp;"]


def language(pairwise):
    unary = {f"not {name}": [int(b == a) for b in range(3)] for a, name in enumerate(NAMES)}
    return Language(NAMES, {NAMES[0]: pairwise, **unary})


def nodes(drawing):
    """The box of each node, by its full name."""
    return {g.locator("title").text_content(): g.bounding_box() for g in drawing.locator("g").all()}


def test_a_chain_is_drawn_in_its_order(visit, tmp_path, capsys):
    write_language(language([[0, 2, 1], [2, 0, 1], [1, 1, 0]]), tmp_path / "l.json")
    assert main(["report", str(tmp_path / "l.json"), "-o", str(tmp_path / "l.html")]) == 0
    assert "solves" in capsys.readouterr().out
    page = visit(tmp_path / "l.html")
    assert "basic LP\tsolves" in page.inner_text(".facts")
    boxes = nodes(page.get_by_role("img", name="chain", exact=True))
    assert sorted(NAMES, key=lambda name: boxes[name]["y"])[1] == NAMES[2]


def test_the_gap_instance_is_listed_and_drawn(visit, tmp_path):
    verdict = classify(language([[0, 1, 1], [1, 0, 1], [1, 1, 0]]))
    write_report(verdict, tmp_path / "page.html")
    page, gap = visit(tmp_path / "page.html"), verdict.gap
    assert f"value is {gap.blp}, but the optimum is {gap.optimum}." in page.inner_text("body")
    assert len(nodes(page.locator("svg"))) == gap.instance.variables
    assert page.locator("table", has_text="weight").locator("td").count() == 2 * len(
        gap.instance.terms
    )
    (tmp_path / "cell.html").write_text(f"<!DOCTYPE html>{verdict._repr_html_()}", "utf-8")
    assert "NP-hard" in visit(tmp_path / "cell.html").inner_text("body")


def test_the_pentagon_rises_and_no_nodes_overlap(visit, tmp_path):
    covers = [(0, 1), (1, 2), (2, 4), (0, 3), (3, 4)]
    (tmp_path / "p.html").write_text("<!DOCTYPE html>" + order_diagram(covers, "abcde", "pentagon"))
    boxes = list(nodes(visit(tmp_path / "p.html")).values())
    assert all(boxes[upper]["y"] < boxes[lower]["y"] for lower, upper in covers)
    for one, other in itertools.combinations(boxes, 2):
        assert max(abs(one[axis] - other[axis]) for axis in "xy") > one["width"]


def test_only_results_and_verdicts_have_pages(tmp_path):
    with pytest.raises(zg.ModelError, match="not Model"):
        write_report(zg.Model(), tmp_path / "page.html")
