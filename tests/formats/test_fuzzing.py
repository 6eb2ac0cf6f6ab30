import itertools

import pytest
from fuzzing import TARGETS, fuzz


@pytest.mark.parametrize("reader", TARGETS)
def test_mutants_are_read_soundly_or_refused(reader, tmp_path):
    answers = set(
        itertools.islice(fuzz(reader, tmp_path, seed=0), 60 if reader == "proof" else 300)
    )
    assert {answer.split()[0] for answer in answers} == {"read", "refused"}
    assert len(answers) > 4
