import bz2
import gzip
import itertools
import lzma
import os
import re
import subprocess
import sys

import pytest
import specimens

import zerogap as zg


def cfn(function, bound="<9.0", variables="x 2"):
    return f"{{{{m {bound}}} {{{variables}}}\n{{{function}}}}}"


BAD = [
    ("wcsp", "", None, "empty"),
    ("wcsp", "m 1 2 2 9\n2\n1 0 0 0\n", 3, "truncated, or a count is wrong"),
    ("wcsp", "m 1 2 0 9\n2\n1 0 0 0\n", 3, "a count is wrong"),
    ("wcsp", "m 1 2 1 9\r2\r1 1 0 0\r", 3, "variable index is out of range"),
    ("wcsp", "m 1 2 1 9\r\n2\r\n1 0 0 1\r\n2 5\r\n", 4, "value index is out of range"),
    ("wcsp", "m 1 2 0 9\n0\n", 2, "domain of variable 0 is empty"),
    ("wcsp", "m 1 2 1 9\n2\n1 0 0 1\n1 -5\n", 4, "negative"),
    ("wcsp", "m 1 2 1 9\n2\n1 0 0 1\n1 1,5\n", 4, "comma"),
    ("wcsp", "m 1 2 1 9\n2\n1 0 0 -1\n", 3, "no shared table 1"),
    ("wcsp", "m 2 3 2 9\n2 3\n-1 0 0 0\n1 1 0 -1\n", 4, "wrong shape"),
    ("wcsp", f"m 1 2 1 {2**70}\n2\n1 0 {2**61} 0\n", 3, "overflow"),
    ("wcsp", f"m 1 2 3 {2**70}\n2\n" + f"1 0 {2**59} 0\n" * 3, None, "overflow"),
    ("wcsp", "m 2 2 1 9\n2 2\n2 0 1 -1 nearly 1\n", 3, "unknown keyword 'nearly'"),
    ("wcsp", "m 2 2 1 9\n2 2\n2 0 1 -1 gcc 1 0 2 1 0\n", 3, "lower bound 2 exceeds"),
    ("wcsp", "m 2000000000 2 0 9\n2\n", 1, "ends before that many"),
    ("wcsp", "m 1 2 1 9\n2\n1 0 0 2000000000\n", 3, "ends before that many"),
    ("uai", "MARKOF\n0 0", 1, "MARKOV or BAYES"),
    ("uai", "MARKOV 1 2 1 1 0\n2\n0.5 -0.5", 3, "probability '-0.5' is negative"),
    ("uai", "MARKOV 1 2 1 1 0\n2\n0.5 nan", 3, "'nan'"),
    ("uai", "MARKOV 1 2 1 1 0\n2\n0,5 0,5", 3, "comma"),
    ("uai", "MARKOV 1 2 1 1 0\n3\n1 1 1", 2, "wrong shape"),
    ("uai", "MARKOV 1 2000000000 1 1 0\n2000000000 1", 2, "ends before that many"),
    ("LG", "MARKOV 1 2 1 1 0\n2\n0 inf", 3, "infinite"),
    ("LG", "MARKOV 1 2 1 1 0\n2\n0 -1e19", 3, "overflow"),
    ("wcnf", "p wcnf 2 2 9\n1 1 0\n", 2, "announces 2 clauses"),
    ("wcnf", "p wcnf 2 1 9\n1 1 0\n1 2 0\n", 3, "a count is wrong"),
    ("wcnf", "p wcnf 2 1 9\n1 3 0\n", 2, "out of range"),
    ("wcnf", "1 1 0\n2 1 2", 2, "truncated"),
    ("wcnf", "1.5 1 0\n", 1, "whole weight"),
    ("cnf", "1 2 0\n", 1, "header 'p cnf' is missing"),
    ("qpbo", "2 1\n1 3 1\n", 2, "out of range"),
    ("qpbo", "2 1\n1 2 nan\n", 2, "finite number"),
    ("cfn", cfn("f {[x] [1 0.25]}"), 2, "more decimals than the 1 of the bound"),
    ("cfn", cfn("f {[x] [1,5 2,5]}"), 2, "decimal comma"),
    ("cfn", cfn("", bound="<9,5"), 1, "decimal comma"),
    ("cfn", cfn("f {[x] [1 -inf]}"), 2, "write inf"),
    ("cfn", cfn("f {[x] [1 NaN]}"), 2, "'NaN'"),
    ("cfn", cfn("f {[été] [1 2]}"), 2, "no variable 'été'"),
    ("cfn", cfn("", bound="<9 remark"), 1, "after the bound, but found 'remark'"),
    ("cfn", cfn("f {[x] 0 [1 2 1 3]}"), 2, "twice"),
    ("cfn", cfn("f {[x] g}"), 2, "no function named 'g'"),
    ("cfn", cfn("", variables="x []"), 1, "empty"),
    ("cfn", cfn("", variables="x 2 x 2"), 1, "two variables have the name 'x'"),
    ("cfn", cfn("f {[x] cfnconstraint []}"), 2, "'cfnconstraint' is not supported"),
    ("cfn", cfn("f {[x] salldiff [var -1]}"), 2, "must worsen"),
    ("cfn", specimens.CFN[:-8], 8, "truncated"),
    ("wcsp", gzip.compress(specimens.WCSP.encode())[:-9], None, "damaged or cut short"),
    ("wcsp", b"PK\x03\x04....", None, "unpack"),
]


@pytest.mark.parametrize(
    ("suffix", "content", "line", "cause"), BAD, ids=[f"{b[0]}: {b[3]}" for b in BAD]
)
def test_the_message_gives_file_line_and_cause(read, suffix, content, line, cause):
    place = f"m.{suffix}: " + (f"line {line}: " if line else "")
    with pytest.raises(zg.FormatError, match=f"{re.escape(place)}.*{re.escape(cause)}"):
        read(f"m.{suffix}", content)


@pytest.mark.parametrize("name", ["toy.wcsp", "toy.cfn", "toy.uai", "toy.wcnf", "toy.qpbo"])
def test_a_file_cut_at_any_blank_is_refused(read, name):
    text = specimens.MODELS[name].rstrip()
    for blank in re.finditer(r"\s", text):
        if not text[: blank.start()].startswith("c ") or "wcnf" in text[: blank.start()]:
            with pytest.raises(zg.FormatError):
                read(name, text[: blank.start()] if blank.start() > 1 else "")


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent.wcsp", tmp_path):
        with pytest.raises(zg.FormatError, match=f"{re.escape(str(path))}: cannot read"):
            zg.read(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 0", "out of range"),
        ("1 0 2", "out of range"),
        ("2 0 0 0 1", "two values"),
        ("3 0 1", "fits neither"),
    ],
)
def test_bad_evidence(read, save, text, cause):
    with pytest.raises(zg.FormatError, match=f"e.evid: line 1: .*{cause}"):
        read("m.uai", specimens.UAI, evidence=save("e.evid", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 0", "found 2 values"),
        ("0 0 3", "no value 3"),
        ("mon 0 0", "no value 'mon'"),
        ("day=0 day=1 0", "two values"),
        ("MPE 2 0 0", "number of variables"),
    ],
)
def test_bad_solutions(read, save, text, cause):
    with pytest.raises(zg.FormatError, match=f"s.sol: line 1: .*{cause}"):
        zg.read_solution(read("m.cfn", specimens.CFN), save("s.sol", text))


@pytest.mark.parametrize(
    ("limit", "name", "content"),
    [
        ("size", "m.wcsp", specimens.WCSP),
        ("decompressed", "m.wcsp", gzip.compress(specimens.WCSP.encode())),
        ("decompressed", "m.wcsp", bz2.compress(specimens.WCSP.encode())),
        ("decompressed", "m.wcsp", lzma.compress(specimens.WCSP.encode(), preset=0)),
        ("arity", "m.wcsp", specimens.WCSP),
        ("arity", "m.cfn", specimens.CFN),
        ("arity", "m.uai", specimens.UAI),
        ("arity", "m.wcnf", specimens.WCNF),
        ("values", "m.qpbo", specimens.QPBO),
        ("unused", "m.cnf", "p cnf 500 0"),
        ("expansion", "m.wcsp", specimens.WCSP),
        (
            "nesting",
            "m.cfn",
            '{"variables": {}, "functions": {}, "problem": {"name": "m", "mustbe": "<1"}}',
        ),
    ],
    ids=lambda item: item[:12] if isinstance(item, str) else "compressed",
)
def test_each_limit_refuses_and_can_be_raised(read, limit, name, content):
    with pytest.raises(zg.LimitError, match=f"{name}: .*{limit}.*--limit"):
        read(name, content, limits=zg.Limits(**{limit: 1}))
    read(name, content, limits=zg.Limits(**{limit: 10**5}))


@pytest.mark.parametrize(
    ("compress", "streams"),
    [(gzip.compress, 1), *itertools.product([lambda b: bz2.compress(b, 1), lzma.compress], [1, 3])],
)
def test_the_size_of_a_compressed_file_is_foreseen(read, compress, streams):
    part = b"".join(b"1 %d 0\n" % (1 + 7 * i % 999) for i in range(60_000))
    packed, size = compress(part) * streams, len(part) * streams
    with pytest.raises(zg.LimitError, match="it yields about") as refusal:
        read("m.wcnf", packed, limits=zg.Limits(decompressed=size // 2))
    assert 0.75 * size < int(re.search(r"about (\d+)", str(refusal.value))[1]) < 1.25 * size
    model = read("m.wcnf", packed, limits=zg.Limits(decompressed=size + size // 4))
    assert model.num_terms == 60_000 * streams


def test_keywords_that_pass_the_limit_together_are_refused_before_any_is_built(read, monkeypatch):
    monkeypatch.delattr("zerogap.model.keywords.sums.Counts.decompose")
    scope = " ".join(map(str, range(60)))
    terms = "".join(f"60 {scope} -1 salldiff var {cost}\n" for cost in range(1, 200))
    with pytest.raises(zg.LimitError, match=r"salldiff: .*expansion"):
        read("m.wcsp", f"m 60 60 199 999\n{'60 ' * 60}\n{terms}")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_small_files_that_ask_for_much_are_refused_within_a_gigabyte(save):
    blanks = b" " * 2**22
    paths = [
        save("gzip.wcsp", gzip.compress(blanks) * 500),
        save("variables.cnf", "p cnf 2000000000 0"),
        save("literal.wcnf", "1 2000000000 0"),
        save("variables.qpbo", "2000000000 0"),
        save("domain.wcsp", "m 2 2 0 9 2000000000 2000000000"),
        save("keyword.wcsp", "m 2 2 1 9 40000000 40000000 2 0 1 -1 alldiff 0 0"),
        save("deep.cfn", "[" * 10**6),
        save("arity.wcsp", "m 1 1 1 9 1 2000000" + " 0" * 2000002),
    ]
    code = """if True:
        import resource, sys, zerogap as zg
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        for path in sys.argv[1:]:
            try:
                zg.read(path)
            except zg.LimitError as error:
                print(error)
    """
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    printed = subprocess.check_output(
        [sys.executable, "-c", code, *paths], text=True, env=environment
    )
    assert printed.count("--limit") == len(paths), printed
