"""The page on a result, as a browser shows it."""

import math
from fractions import Fraction

import numpy as np
import pytest
from samples import INFEASIBLE, dense_wcsp
from support import random_plain

import zerogap as zg
from zerogap.cli import main
from zerogap.report import write_report
from zerogap.report.grids import grid_shape
from zerogap.report.slack import find_slack

pytestmark = pytest.mark.xdist_group("browser")

MARKUP = ["<script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "</td></table>&amp;"]


def triangle_with_a_tail(names):
    """The LP misses 7 on the triangle, and nothing on the fourth variable."""
    model = zg.Model(names[0])
    for name in [*names, "tail"]:
        model.add_variable(name, names[:2])
    for x in range(3):
        model.add_term([x, (x + 1) % 3], [[7, 0], [0, 7]], name=names[x])
    model.add_term("tail", [20, 30], name="dearest")
    return model


def section(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title))


def test_names_with_markup_stay_text(visit, tmp_path):
    write_report(zg.solve(triangle_with_a_tail(MARKUP)), tmp_path / "page.html")
    page = visit(tmp_path / "page.html")
    assert page.title() == page.inner_text("h1") == MARKUP[0]
    assert all(f"{name} = " in section(page, "Solution").inner_text() for name in MARKUP)
    assert "objective\t27" in page.inner_text(".facts")
    dearest = section(page, "Costliest terms").locator("tbody tr").first
    assert dearest.inner_text().split("\t")[:3] == ["dearest", f"tail = {MARKUP[0]}", "20"]
    gap = section(page, "Where the gap sits").inner_text()
    assert "the bound 20, which is 7 from" in gap
    assert "tail" not in gap
    assert page.locator("svg circle").count() >= 2


def test_a_grid_is_drawn_pixel_for_pixel(visit, tmp_path):
    wanted = np.random.default_rng(0).integers(2, size=(5, 9))
    unary = 9 * np.stack([wanted, 1 - wanted], axis=-1)
    zg.write(zg.Model.from_grid(unary, [[0, 1], [1, 0]]), tmp_path / "grid.wcsp")
    assert main(["report", str(tmp_path / "grid.wcsp"), "-o", str(tmp_path / "page.html")]) == 0
    image = section(visit(tmp_path / "page.html"), "Solution").locator("img")
    pixels = image.evaluate("""image => {
        const [width, height] = [image.naturalWidth, image.naturalHeight];
        const canvas = new OffscreenCanvas(width, height).getContext("2d");
        canvas.drawImage(image, 0, 0);
        return [height, width, ...canvas.getImageData(0, 0, width, height).data];
    }""")
    red = np.reshape(pixels[2:], (*pixels[:2], 4))[..., 0]
    assert np.array_equal(red > 128, wanted)


@pytest.mark.parametrize(
    ("text", "options", "shown"),
    [
        (INFEASIBLE, [], "The model has none."),
        (dense_wcsp(40), ["--gap", "0.9"], "status\tfeasible"),
        ("empty 0 0 0 1\n", [], "status\toptimal"),
        (f"huge 1 2 1 {2**61}\n2\n1 0 {2**59 + 1} 0\n", [], str(2**59 + 1)),
    ],
    ids=["infeasible", "stopped", "empty", "huge"],
)
def test_odd_results(visit, tmp_path, text, options, shown):
    (tmp_path / "m.wcsp").write_text(text)
    assert main(["report", str(tmp_path / "m.wcsp"), "-o", str(tmp_path / "m.html"), *options]) == 0
    assert shown in visit(tmp_path / "m.html").inner_text("body")


def test_notebook_views(visit, tmp_path):
    model = triangle_with_a_tail(MARKUP)
    views = model._repr_html_() + zg.solve(model)._repr_html_()
    (tmp_path / "cell.html").write_text(f"<!DOCTYPE html><meta charset=utf-8>{views}", "utf-8")
    text = visit(tmp_path / "cell.html").inner_text("body")
    assert all(part in text for part in [*MARKUP, "variables\t4", "objective\t27"])


def test_keyword_terms_and_maximising(tmp_path):
    model = zg.Model(sense="max")
    for x in model.add_variables([2] * 3):
        model.add_term(x, [Fraction(1, 3), 5])
    model.add_all_different(range(3), penalty=2, name="apart")
    write_report(zg.solve(model), tmp_path / "page.html")
    assert "<tbody><tr><td>apart</td>" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("seed", range(40))
def test_the_shares_add_up_to_a_true_gap(seed, tmp_path):
    plain = random_plain(seed)
    feasible = [values for values in plain.assignments() if plain.cost(values) < math.inf]
    write_report(zg.solve(plain.model()), tmp_path / "page.html")
    for values in feasible[-1:] if plain.domains else ():
        slack = find_slack(plain.model(), np.array(values, np.int32))
        assert plain.cost(values) - slack.gap <= plain.optimum()
        assert slack.by_variable.sum() == pytest.approx(float(slack.gap), abs=1e-6)
        assert not slack.is_closed or plain.cost(values) == plain.optimum()


def test_a_dense_model_is_no_grid(tmp_path):
    (tmp_path / "m.wcsp").write_text(dense_wcsp(16))
    assert grid_shape(zg.read(tmp_path / "m.wcsp")) is None


def test_the_page_cannot_replace_its_model(tmp_path, capsys):
    (model := tmp_path / "m.wcsp").write_text(INFEASIBLE)
    assert main(["report", str(model), "-o", str(model)]) == 2
    assert "cannot write" in capsys.readouterr().err
    assert model.read_text() == INFEASIBLE
