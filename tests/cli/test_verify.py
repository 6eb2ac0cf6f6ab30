from pathlib import Path

import pytest
from samples import INFEASIBLE, TOY, dense_wcsp


@pytest.mark.parametrize(
    ("text", "options", "kind"),
    [(TOY, [], "optimal"), (INFEASIBLE, [], "infeasible"), (dense_wcsp(40), ["--gap=.9"], "bound")],
    ids=["optimal", "infeasible", "bound"],
)
def test_the_claim_is_the_solvers(zerogap_command, text, options, kind):
    Path("m.wcsp").write_text(text)
    solved = zerogap_command("solve", "m.wcsp", "--proof", "p", "--json", *options).json
    done = zerogap_command("verify", "m.wcsp", "p", "--json")
    assert (done.status, done.json["valid"], done.json["claim"]) == (0, True, kind)
    for key in ("objective", "bound", "exact", "assignment"):
        assert done.json[key] == solved[key]


def test_rejection_is_status_1_and_a_missing_file_2(zerogap_command):
    Path("m.wcsp").write_text(TOY)
    Path("cheaper.wcsp").write_text(TOY.replace("0 3\n", "0 0\n"))
    zerogap_command("solve", "m.wcsp", "--proof", "p")
    done = zerogap_command("verify", "cheaper.wcsp", "p", "--json")
    assert (done.status, done.json["valid"]) == (1, False)
    assert "step" in done.json["error"]
    Path("cut").write_bytes(Path("p").read_bytes()[:-3])
    done = zerogap_command("verify", "m.wcsp", "cut")
    assert done.status == 1 and "rejected" in done.out
    assert zerogap_command("verify", "m.wcsp", "missing").status == 2
