import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from theory import INF, MAX_CUT, MIN_CUT, is_fractional_polymorphism, small_language

import zerogap as zg
from zerogap import algebra
from zerogap.algebra import FractionalOperation, Instance, Language, Operation

MIN, MAX = (Operation.from_function(2, f, 2) for f in (min, max))


def test_a_language_is_the_same_however_it_is_given():
    half = Fraction(1, 2)
    given = [[0, half], [half, 0]], [[0, "1/2"], [0.5, 0]], lambda a, b: half * (a != b)
    first, *others = (Language(2, {"f": f}) for f in given)
    assert others == [first, first] and pickle.loads(pickle.dumps(first)) == first
    assert first["f"](0, 1) == half
    assert Language(["x", "yy"], {"f": lambda name: len(name)})["f"].table.tolist() == [1, 2]


def test_the_language_of_a_model():
    model = zg.Model(sense="max")
    model.add_variables([2, 2, 3])
    for scope in ((0, 1), (1, 0)):
        model.add_term(scope, [[5, 0], [0, 5]], name="agree")
    model.add_term(2, [0, 1, 2], name="size")
    language = Language.from_model(model)
    assert list(language.functions) == ["agree", "size"]
    agree = language["agree"]
    assert (agree(0, 1) - agree(0, 0), agree(2, 0)) == (5, INF)


def test_an_instance_and_its_model_agree():
    instance = Instance(MIN_CUT, [("cut", (0, 1), "1/3"), ("cut", (1, 1)), ("one", (0,), 2)])
    for labels in itertools.product(range(2), repeat=2):
        expected = Fraction(labels[0] != labels[1], 3) + 2 * (1 - labels[0])
        assert instance.evaluate(labels) == instance.model().evaluate(labels) == expected


def test_a_wcsp_file_has_whole_costs_and_a_record_for_each_term(tmp_path, caplog):
    language = Language(2, {"f": [["-1/2", INF], [0, "1/3"]]})
    instance = Instance(language, [("f", (0, 1)), ("f", (0, 1), 2), ("f", (1, 2))])
    instance.write(tmp_path / "i.wcsp")
    model = zg.read(tmp_path / "i.wcsp")
    assert model.num_terms == 3 and "6 * (the instance's + 2)" in caplog.text
    for labels in itertools.product(range(2), repeat=3):
        assert model.evaluate(labels) == 6 * (instance.evaluate(labels) + 2)


def test_superposition_and_clones():
    x, y, z = Operation.projections(2, 3)
    median = MAX.superpose(MIN.superpose(x, y), MIN.superpose(z, MAX.superpose(x, y)))
    assert median == Operation.from_function(2, lambda a, b, c: int(a + b + c > 1))
    # The free distributive lattices, and the Boolean functions.
    assert [len(algebra.generated_clone([MIN, MAX], m)) for m in (1, 2, 3, 4)] == [1, 4, 18, 166]
    assert len(algebra.generated_clone([Operation([[1, 1], [1, 0]])], 2)) == 16
    assert FractionalOperation.uniform([MIN, MAX]).superpose(x, x) == {x: 1}
    with pytest.raises(zg.LimitError, match="limit=10"):
        algebra.generated_clone([MIN, MAX], 3, limit=10)


def test_a_failed_check_returns_the_function_and_the_tuples():
    check = algebra.check_multimorphism(MAX_CUT, MIN, MAX)
    assert not check and (check.function, check.left, check.right) == ("same", 1, 0)
    assert sorted(check.tuples) == [(0, 1), (1, 0)]
    assert algebra.check_multimorphism(MIN_CUT, MIN, MAX)
    cover = Language(2, {"cover": [[INF, 0], [0, 7]]})
    assert algebra.check_polymorphism(cover, MAX)
    assert algebra.check_polymorphism(cover, MIN).left == INF


def test_checks_agree_with_the_definition():
    rng, answers = np.random.default_rng(0), []
    for seed in range(150):
        language, arity = small_language(seed, 2), 1 + seed % 3
        tables = [*np.sort(np.indices((2,) * arity), axis=0)]
        tables += [rng.integers(2, size=(2,) * arity)] * (seed % 2)
        omega = FractionalOperation.uniform(tables)
        answers.append(bool(algebra.check_fractional_polymorphism(language, omega)))
        assert answers[-1] == is_fractional_polymorphism(language, omega)
    assert 20 < sum(answers) < 130


def test_checks_do_not_overflow():
    big, tiny = 2**58, Fraction(1, 10**9)
    omega = FractionalOperation({MIN: Fraction(1, 2) + tiny, MAX: Fraction(1, 2) - tiny})
    assert algebra.check_fractional_polymorphism(Language(2, [[0, big]]), omega)
    assert not algebra.check_fractional_polymorphism(Language(2, [[big, big - 1]]), omega)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Language(3, {"f": [[0, 1], [1, 0]]}), r"'f'.*shape \(2, 2\)"),
        (lambda: Language(2, {"f": [0, -INF]}), "-inf"),
        (lambda: Language(2, {"f": [0, float("nan")]}), "'f'"),
        (lambda: Language(["a", "a"], []), "same name"),
        (lambda: FractionalOperation({MIN: "1/2", MAX: "1/3"}), "sum to 5/6"),
        (lambda: FractionalOperation({MIN: 2, MAX: -1}), "negative"),
        (lambda: Operation([[0, 2], [0, 0]]), "no label 2"),
        (lambda: Instance(MIN_CUT, [("cut", (0,))]), "term 0"),
        (lambda: Instance(MIN_CUT, [("gap", (0,))]), "no function 'gap'"),
        (lambda: algebra.check_multimorphism(Language(3, []), MIN, MAX), "3 labels"),
    ],
)
def test_bad_input_is_named(build, cause):
    with pytest.raises(zg.ModelError, match=cause):
        build()
