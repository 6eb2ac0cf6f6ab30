from pathlib import Path

from samples import INFEASIBLE, TOY


def test_the_best_in_order(zerogap_command):
    Path("m.wcsp").write_text(TOY)
    found = zerogap_command("solutions", "m.wcsp", "-k", 3, "--json").json
    assert [solution["objective"] for solution in found["solutions"]] == [5, 6, 6]
    assert found["solutions"][0] == {"objective": 5, "exact": "5", "assignment": [1, 2]}
    assert (found["complete"], found["proven"]) == (True, 3)


def test_all_optima_are_the_default(zerogap_command):
    Path("m.wcsp").write_text(TOY)
    assert zerogap_command("solutions", "m.wcsp").out.splitlines()[2:] == ["5  1 2"]
    assert (
        len(zerogap_command("solutions", "m.wcsp", "--within", 2, "--json").json["solutions"]) == 4
    )
    far = zerogap_command("solutions", "m.wcsp", "-k", 5, "--distance", 2, "--json").json
    assert [solution["assignment"] for solution in far["solutions"]] == [[1, 2], [0, 0]]


def test_no_solution_is_an_answer_and_a_bad_margin_is_not(zerogap_command):
    Path("m.wcsp").write_text(INFEASIBLE)
    done = zerogap_command("solutions", "m.wcsp", "--json")
    assert (done.status, done.json["solutions"], done.json["complete"]) == (0, [], True)
    assert zerogap_command("solutions", "m.wcsp", "--within", "x").status == 2
