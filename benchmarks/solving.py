"""zerogap against toulbar2, and optionally CP-SAT and HiGHS, with a row for each file.

    python benchmarks/solving.py SHARED tractable:60 tight:20 loose:20 open:20

Time is reading the uncompressed file plus solving it, on one thread, in a process of its own, from
just after `import zerogap` or `import pytoulbar2`; later imports count. A run that proves nothing
within the limit counts as the limit. The ratio is the geometric mean over the files of
(toulbar2 + 10 ms) / (zerogap + 10 ms). Runs under a second are repeated, for both, and the best
counts. Memory is the process's peak resident size.

zerogap runs with no options. toulbar2 gets the best of its settings for each file: default,
`vac=1` and, except on the generated set, tree decomposition. A setting is stopped once an earlier
one has beaten it. CP-SAT (one worker, with its full LP relaxation) and HiGHS get the program of
integer_program.py, and only their solving is timed.

Two short cuts keep a run to minutes, and --full takes neither. toulbar2 is stopped once it has had
100 times zerogap's time, and is charged only that, so a ratio marked ">" is a lower bound. Where
the index records that no setting finishes, only one is run, and its solution counts as no worse
than the one on record.

Every solver's assignment is evaluated here. Each answer of zerogap is checked against index.tsv,
and the exit status is 1 if one fails.
"""

import argparse
import math
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction

from harness import Table, instances
from races import Race, Run, best

GENERATED = "tractable"
LIMITS = {GENERATED: 60, "tight": 20, "loose": 20, "open": 20}
# The likeliest winner comes first, so that the others are stopped early.
SETTINGS = {GENERATED: ["vac", "default"], "tight": ["vac", "default", "tree"]}
SEARCH_SETTINGS = ["tree", "default", "vac"]
PEERS = ["toulbar2", "CP-SAT", "HiGHS"]
WORTH_THREADS = 2.0  # seconds on one thread
SHIFT = 0.01


@dataclass
class Row:
    cells: dict = field(default_factory=dict)
    runs: dict[str, Run] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    as_good: bool = False  # our solution is at least as good as toulbar2's


def measure(instance, set_name, limit, options):
    with tempfile.TemporaryDirectory() as folder:
        race, row = Race(instance, folder, limit, options.repeats), Row()
        ours = _run_ours(race, row, "zerogap")
        row.cells |= {
            "file": instance.name,
            "best": _number(instance.best),
            "objective": _number(ours.objective),
            "bound": _number(ours.bound),
            "nodes": ours.nodes,
            "MB": ours.megabytes,
        }
        for name in options.peers:
            if name == "toulbar2":
                _run_toulbar2(race, row, set_name, options)
            else:
                run = row.runs[name] = best(race.repeated(name))
                run.proved &= not race.exceeds(run.value, race.sign * instance.best)
        if options.two_threads and ours.proved and ours.seconds > WORTH_THREADS:
            _run_ours(race, row, "2 threads", threads=2)
        if options.proofs and ours.proved:
            _run_proof(race, row, options.verify_limit)
        row.cells |= {f"{name} s": _seconds(run) for name, run in row.runs.items()}
        row.cells["check"] = "**" + "; ".join(row.faults) + "**" if row.faults else "ok"
        return row


def _run_ours(race, row, name, **options):
    runs = race.repeated("zerogap", **options)
    row.faults += sorted({f"{name}: {fault}" for run in runs for fault in race.faults(run)})
    row.runs[name] = best(runs)
    return row.runs[name]


def _run_toulbar2(race, row, set_name, options):
    ours, recorded = row.runs["zerogap"], race.instance.peer_cost
    settings, patience = SETTINGS.get(set_name, SEARCH_SETTINGS), math.inf
    if not options.full:
        patience = options.cut * (_charged(ours, race.limit) + SHIFT)
        if race.instance.peer_seconds is None:
            settings = ["vac" if set_name == GENERATED else "default"]
    peer = row.runs["toulbar2"] = race.toulbar2(settings, patience)
    if not options.full and recorded is not None:
        peer.value = min(peer.value, race.sign * recorded)
    row.as_good = not race.exceeds(ours.value, peer.value)
    row.cells |= {
        "setting": peer.setting if peer.answered else None,
        "its objective": _number(race.sign * peer.value),
        "ratio": f"{'> ' if peer.cut else ''}{_ratio(row, race.limit):.2f}",
    }


def _run_proof(race, row, verify_limit):
    proof = race.path.with_name("proof")
    written = _run_ours(race, row, "with proof", proof=str(proof))
    if written.proved:
        checked = row.runs["verify"] = race.once("verifier", verify_limit, proof=str(proof))
        row.cells["proof MB"] = f"{proof.stat().st_size / 1e6:.2f}"
        if checked.answered and not (checked.proved and checked.value == written.value):
            row.faults.append(f"proof: {checked.rejected or 'it proves another claim'}")


def columns(options):
    return [
        *["file", "best", "objective", "bound", "nodes", "MB", "zerogap s"],
        *["toulbar2 s", "setting", "its objective", "ratio"] * ("toulbar2" in options.peers),
        *[f"{name} s" for name in options.peers if name != "toulbar2"],
        *["2 threads s"] * options.two_threads,
        *["with proof s", "proof MB", "verify s"] * options.proofs,
        "check",
    ]


def summary(rows, limit, options):
    proved = (f"{name} {len(times)}" for name, times in _times_to_prove(rows).items())
    yield f"Proved within {limit:g} s, of {len(rows)}: {', '.join(proved)}. A dash marks no proof."
    if "toulbar2" in options.peers:
        ratio = statistics.geometric_mean(_ratio(row, limit) for row in rows)
        cut = sum(row.runs["toulbar2"].cut is not None for row in rows)
        yield f"Ratio to toulbar2: {'at least ' * (cut > 0)}**{ratio:.2f}**."
        yield f"Files that take zerogap longer: {sum(_ratio(row, limit) < 1 for row in rows)}."
        if cut:
            yield f"Files on which toulbar2 was cut short, and might still have finished: {cut}."
        yield f"Solution at least as good as toulbar2's: {sum(row.as_good for row in rows)}."
    yield f"Largest peak memory: {max(row.runs['zerogap'].megabytes or 0 for row in rows)} MB."
    if pairs := [(r.runs["zerogap"], r.runs["2 threads"]) for r in rows if "2 threads" in r.runs]:
        gain = statistics.geometric_mean(a.seconds / _charged(b, limit) for a, b in pairs)
        yield f"Two threads, on {len(pairs)} files over {WORTH_THREADS:g} s: {gain:.2f} times."
    if checked := [row.runs for row in rows if "verify" in row.runs]:
        costs = [
            (r["with proof"].seconds + SHIFT) / (r["zerogap"].seconds + SHIFT) for r in checked
        ]
        mean = statistics.geometric_mean(costs)
        yield f"A proof multiplies the time by {mean:.2f}, and at most by {max(costs):.2f}."
        valid = [runs for runs in checked if runs["verify"].proved]
        quick = sum(r["verify"].seconds <= max(1, 3 * r["zerogap"].seconds) for r in valid)
        yield f"Proofs verified within {options.verify_limit:g} s, of {len(checked)}: {len(valid)}."
        yield f"Verified within a second or three times the solver's time: {quick}."
    if options.jobs > 1:
        yield f"{options.jobs} files were measured at a time."
    yield f"Files with a failed check: {sum(bool(row.faults) for row in rows)}."


def plot(rows, limit, title, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, times in _times_to_prove(rows).items():
        counts = [*range(len(times) + 1), len(times)]
        axes.step([1e-3, *times, limit], counts, where="post", label=name)
    axes.set(xscale="log", xlim=(1e-3, limit), ylim=(0, len(rows) + 0.5), title=title)
    axes.set(xlabel="seconds", ylabel="files proved")
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.legend(loc="upper left")
    figure.savefig(path)


def _times_to_prove(rows):
    return {
        name: sorted(row.runs[name].seconds for row in rows if row.runs[name].proved)
        for name in ("zerogap", *PEERS)
        if name in rows[0].runs
    }


def _charged(run, limit):
    return run.seconds if run.proved else run.cut or limit


def _ratio(row, limit):
    peer, ours = (_charged(row.runs[name], limit) + SHIFT for name in ("toulbar2", "zerogap"))
    return peer / ours


def _seconds(run):
    return f"{run.seconds:.3f}" if run.proved else f"> {run.cut:.1f}" if run.cut else "-"


def _number(value):
    if value in (None, math.inf, -math.inf):
        return "none"
    value = Fraction(value)
    return str(value) if value.denominator == 1 else f"{float(value):.6f}"


def run_set(spec, options):
    """Measure one set. Returns its rows."""
    name, _, seconds = spec.partition(":")
    limit = float(seconds or LIMITS.get(name, 20))
    chosen = [i for i in instances(options.shared, name) if any(s in i.name for s in options.only)]
    if not chosen:
        return []
    label = f"solving-{name}" + (f"-{options.tag}" if options.tag else "")
    table, rows = Table(label, columns(options)), []
    with ThreadPoolExecutor(options.jobs) as pool:
        for row in pool.map(lambda instance: measure(instance, name, limit, options), chosen):
            rows.append(row)
            table.row(*map(row.cells.get, columns(options)))
    table.note("\n".join(f"- {line}" for line in summary(rows, limit, options)) + "\n")
    if options.plot:
        plot(rows, limit, name, table.path.with_suffix(".svg"))
    return rows


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("shared", help="the folder that holds instances/index.tsv")
    add("sets", nargs="*", default=list(LIMITS), metavar="SET[:SECONDS]")
    add("--only", nargs="+", default=[""], metavar="TEXT", help="files whose name holds a TEXT")
    add("--peers", nargs="+", choices=PEERS, default=["toulbar2"], help="(default toulbar2)")
    add("--no-peer", dest="peers", action="store_const", const=[], help="run zerogap alone")
    add("--cut", type=float, default=100, metavar="R", help="stop toulbar2 at this ratio (100)")
    add("--full", action="store_true", help="let every setting of toulbar2 run until it is beaten")
    add("--plot", action="store_true", help="plot the files proved against time")
    add("--two-threads", action="store_true", help="run the slower files on two threads too")
    add("--proofs", action="store_true", help="add the time with a proof, its size and its check")
    add("--verify-limit", type=float, default=300, metavar="S", help="for a check (default 300)")
    add("--repeats", type=int, default=3, help="runs of anything under a second (default 3)")
    add("--jobs", type=int, default=1, help="files measured at a time (default 1)")
    add("--tag", help="added to the name of the saved table, to keep an earlier one")
    options = parser.parse_args()
    if options.two_threads and options.jobs > 1:
        parser.error("--two-threads needs the cores that --jobs would take")
    rows = [row for spec in options.sets for row in run_set(spec, options)]
    if not rows:
        parser.error("no file matches")
    return int(any(row.faults for row in rows))


if __name__ == "__main__":
    sys.exit(main())
