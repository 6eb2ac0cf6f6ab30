"""A mutation fuzzer for every reader. `make fuzz` runs it under the sanitizers.

An input must be read, or refused with one of our errors. What is read must be sound. A mutant that
gets a new kind of answer joins the corpus, which leads the search into the rarer checks.
"""

import argparse
import bz2
import gzip
import importlib.util
import io
import json
import logging
import lzma
import random
import re
import signal
import struct
import sys
import time
import warnings
import zlib
from pathlib import Path

import numpy as np
import specimens
from definitions import DEFINITIONS, Case

HANG_SECONDS = 30  # of processor time for one input, under the sanitizers
EDGES = [
    0,
    1,
    2,
    3,
    7,
    33,
    65,
    1000,
    10**6,
    *(2**n - d for n in (31, 32, 60, 62, 63) for d in (0, 1)),
]
WORDS = [
    *(b"%d" % (sign * n) for n in [*EDGES, 2**64, 10**30] for sign in (1, -1)),
    *b'inf -inf nan 1e400 1e-400 1e-99999999 0.5 .5 5. 1e 1e18 1/3 1/0 - + [ ] { } "'.split(),
    *b"\\ \\u \\ud800 \\udc00 \\u0000 // # , : = c p h % < > null true [] {} v1 x1 -BEGIN-".split(),
    *(b"\0", b"\xff", b"\r", b"\n", b"9" * 5000, b"0." + b"0" * 30 + b"1", b"[" * 3000),
]
TOKEN = re.compile(rb'[^\s\[\]{},:"]+|\s+|.', re.DOTALL)
WRAPPERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda b: b.decode("latin-1").encode("utf-16"),
]


def mutate_bytes(rng, data, other):
    at = rng.randint(0, len(data))
    end = at + rng.choice([1, 1, 2, 8, 40])
    noise = rng.randbytes(end - at)
    middle = rng.choice([b"", noise, noise, 2 * data[at:end], other[at:end]])
    return data[:at] + middle + (data[end:] if rng.random() < 0.9 else b"")


def mutate_text(rng, data, other):
    tokens = TOKEN.findall(data)
    words = [i for i, token in enumerate(tokens) if not token.isspace()]
    if not words or rng.random() < 0.2:
        return mutate_bytes(rng, data, other)
    numbers = [i for i in words if tokens[i][-1:].isdigit()]
    at = rng.choice(numbers if numbers and rng.random() < 0.7 else words)
    small, borrowed = b"%d" % rng.randint(-1, 5), rng.choice(TOKEN.findall(other) or [b""])
    twice = tokens[at] + b" " + tokens[at]
    tokens[at] = rng.choice([small, small, *rng.sample(WORDS, 3), borrowed, twice, b""])
    return b"".join(tokens)


def mutate_binary(rng, data, other):
    """Changes one section, and repairs the sizes and the checksum so that the reader goes on."""
    head = struct.Struct("<13Q")
    if len(data) < 16 + head.size or rng.random() < 0.03:
        return mutate_bytes(rng, data, other)
    at, sections = 16 + head.size, []
    for size in head.unpack_from(data, 16):
        sections.append(data[at : at + size])
        at += size + -size % 8
    i = rng.choice([rng.randrange(12), 12])
    if i == 12 or rng.random() < 0.2:
        sections[i] = (mutate_text if i == 12 else mutate_bytes)(rng, sections[i], other)
    else:
        width = rng.choice([4, 8])
        at = width * rng.randint(0, max(0, len(sections[i]) // width - 1))
        number = (rng.choice([1, 1, -1]) * rng.choice(EDGES) % 256**width).to_bytes(width, "little")
        sections[i] = sections[i][:at] + number + sections[i][at + width :]
    body = head.pack(*map(len, sections)) + b"".join(s + bytes(-len(s) % 8) for s in sections)
    return data[:12] + struct.pack("<I", zlib.crc32(body)) + body


def mutate_proof(rng, data, other):
    """Mostly changes the words of a step, since damaged compression stops at the first check."""
    from zerogap import ProofError
    from zerogap.proof.reader import read_steps
    from zerogap.proof.writer import ProofWriter

    try:
        steps = [[kind, words.tolist()] for kind, words in read_steps(io.BytesIO(data), 10**6)]
    except ProofError:
        steps = []
    if not steps or rng.random() < 0.15:
        return mutate_bytes(rng, data, other)
    at = rng.randrange(len(steps))
    words = steps[at][1]
    number = rng.choice(
        [rng.randint(-2, 9), rng.choice([1, -1]) * rng.choice(EDGES[:-2]), 2**63 - 1]
    )
    match rng.randrange(7):
        case 0:
            steps[at][0] = rng.randint(0, 30)
        case 1:
            steps[at : at + 1] = rng.choice([[], [rng.choice(steps), steps[at]]])
        case change:
            i = rng.randint(0, rng.choice([2, len(words)]))
            words[i : i + (change > 2)] = [number] * (change != 3)
    writer = ProofWriter(stream := io.BytesIO())
    for kind, words in steps:
        writer.step(kind, words)
    writer.flush()
    return stream.getvalue()


def check_model(model):
    from zerogap._native import formats as native

    network = model._network()
    *functions, sparse = network.functions
    native.check_arrays(network.domains, *functions, sparse.view(np.uint8), *network.terms)
    model.evaluate(model.domains - 1)
    return f"{sorted({term.keyword for term in model._keywords.values()})} {sparse.any()}"


def saved(folder, name, text):
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def model_target(suffix, folder):
    import zerogap as zg

    cases = [Case(keyword, 0) for keyword in DEFINITIONS]
    texts = [
        text for name, text in specimens.MODELS.items() if suffix in ("any", name.split(".")[1])
    ]
    if suffix == "wcsp":
        texts = 8 * texts + [case.wcsp() for case in cases]
    if suffix == "cfn":
        reordered = json.dumps(json.loads(specimens.CFN), sort_keys=True)
        texts = 4 * [*texts, reordered] + [case.cfn() for case in cases]
    seeds = [text.encode() for text in texts]
    if suffix == "zgm":
        files = [*specimens.MODELS.items(), *(("case.wcsp", case.wcsp()) for case in cases[::4])]
        for name, text in files:
            zg.write(zg.read(saved(folder, name, text)), folder / "seed.zgm")
            seeds.append((folder / "seed.zgm").read_bytes())
    # With the default limits, a few large and valid models would take all the time.
    limits = zg.Limits(values=10**7, unused=10**4, expansion=2**19)
    mutate = mutate_binary if suffix == "zgm" else mutate_text
    return seeds, mutate, lambda path: check_model(zg.read(path, limits=limits))


def evidence_target(_, folder):
    import zerogap as zg

    model = saved(folder, "model.uai", specimens.UAI)
    seeds = [text.encode() for text in specimens.EVIDENCE]
    return seeds, mutate_text, lambda path: check_model(zg.read(model, evidence=path))


def solution_target(_, folder):
    import zerogap as zg

    model = zg.read(saved(folder, "model.cfn", specimens.CFN))

    def run(path):
        values = zg.read_solution(model, path)
        assert ((values >= 0) & (values < model.domains)).all()

    return [text.encode() for text in specimens.SOLUTIONS], mutate_text, run


def proof_target(_, folder):
    """A mutant is checked against the model that its first line names, and may prove no lie."""
    import zerogap as zg

    models, optima, seeds = [], [], []
    for i, (size, labels, density) in enumerate([(4, 2, 1), (7, 3, 1), (12, 3, 1), (24, 2, 0.3)]):
        rng, model = np.random.default_rng(i), zg.Model()
        model.add_variables([labels] * size)
        pairs = np.argwhere(np.triu(rng.random((size, size)) < density, 1))
        costs = rng.integers(0, 20, (len(pairs), labels, labels)).astype(float)
        model.add_terms(pairs, np.where(rng.random(costs.shape) < 0.02, np.inf, costs))
        model.add_all_different(range(labels))
        models.append(model)
        optima.append(zg.solve(model, proof=folder / "seed.proof").objective)
        seeds.append(b"%d" % i + (folder / "seed.proof").read_bytes())

    def run(path):
        data = path.read_bytes()
        i = int(data[:1])
        (proof := folder / "mutant.proof").write_bytes(data[1:])
        claim = zg.verify(models[i], proof, memory_limit=2**26)
        if optima[i] is not None:
            assert claim.kind != "infeasible" and (claim.bound is None or claim.bound <= optima[i])
        return claim.kind

    return seeds, lambda rng, data, other: data[:1] + mutate_proof(rng, data[1:], other), run


def language_target(_, folder):
    from zerogap.algebra import read_language, write_language

    def tables(language):
        return [(name, list(f.table.flat)) for name, f in language.functions.items()]

    def run(path):
        write_language(language := read_language(path), folder / "again.json")
        assert tables(read_language(folder / "again.json")) == tables(language)
        return f"{bool(language.names)} {language.is_finite_valued}"

    return [text.encode() for text in specimens.LANGUAGES], mutate_text, run


TARGETS = {
    **dict.fromkeys(
        ["wcsp", "cfn", "uai", "LG", "wcnf", "cnf", "qpbo", "zgm", "any"], model_target
    ),
    "evid": evidence_target,
    "sol": solution_target,
    "proof": proof_target,
    "language": language_target,
}


def fuzz(name, folder, seed):
    """Yields each mutant's answer, for ever. A failure leaves its input in `folder`."""
    from zerogap import ZerogapError

    corpus, mutate, run = TARGETS[name](name, folder)
    rng, seen, path, seeds = random.Random(seed), set(), folder / f"input.{name}", corpus[:]
    while True:
        data = rng.choice(rng.choice([seeds, corpus]))
        for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 6])):
            data = mutate(rng, data, rng.choice(seeds))
        stored = data
        if name != "proof" and rng.random() < 0.02:
            stored = rng.choice(WRAPPERS)(data)
            stored = rng.choice([stored, mutate_bytes(rng, stored, data)])
        path.write_bytes(stored)
        try:
            with warnings.catch_warnings(action="error"):
                answer = f"read {run(path)}"
        except ZerogapError as error:
            answer = "refused " + re.sub(r"'.*'|\".*\"|-?\d+", "", str(error))
        if answer not in seen and len(data) < 10**4:
            seen.add(answer)
            corpus.append(data)
        yield answer


def use_native_module(path):
    spec = importlib.util.spec_from_file_location("zerogap._native", path)
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("readers", nargs="*", default=TARGETS, help=" ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=600, help="of CPU for each reader")
    parser.add_argument("--seed", type=int, default=random.randrange(10**9))
    parser.add_argument("--native", help="a build of the native module to use")
    parser.add_argument("--folder", type=Path, default=Path("build/fuzz-inputs"))
    arguments = parser.parse_args()
    if arguments.native:
        use_native_module(arguments.native)
    logging.disable()
    for name in arguments.readers:
        (folder := arguments.folder / name).mkdir(parents=True, exist_ok=True)
        print(f"{name}: seed {arguments.seed}; a failure leaves {folder}/input.{name}", flush=True)
        start, used, runs, read, answers = time.monotonic(), time.process_time(), 0, 0, set()
        for answer in fuzz(name, folder, arguments.seed):
            # The signal ends the process, in native code too.
            signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
            runs, read = runs + 1, read + answer.startswith("read")
            answers.add(answer)
            if time.process_time() - used > arguments.seconds:
                break
        print(
            f"{name}: no failure in {runs} inputs ({read} read, {len(answers)} kinds of answer), "
            f"{time.monotonic() - start:.0f} s of wall time, "
            f"{time.process_time() - used:.0f} s of CPU",
            flush=True,
        )


if __name__ == "__main__":
    main()
