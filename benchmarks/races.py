"""Timing the solvers on one file, and checking their answers. The method is in solving.py."""

import json
import logging
import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from contestants import GRACE
from harness import TOLERANCE, run_json

import zerogap as zg

CONTESTANTS = Path(__file__).with_name("contestants.py")
SHORT = 1.0  # a run below this many seconds is noisy enough to repeat
SET_UP = 60  # seconds allowed for what is not timed, such as building an integer program


@dataclass
class Run:
    seconds: float
    proved: bool = False
    assignment: list | None = field(default=None, repr=False)
    objective: str | None = None  # as the solver gave it
    bound: str | None = None
    nodes: int | None = None
    megabytes: int | None = None
    rejected: str | None = None
    answered: bool = True
    setting: str | None = None
    cut: float | None = None  # it was stopped after these seconds, before the limit
    value: int | Fraction | float = math.inf  # of the assignment, evaluated here, to be minimised


class Race:
    def __init__(self, instance, folder, limit, repeats):
        self.instance, self.limit, self.repeats = instance, limit, repeats
        self.path = instance.unpack(folder)
        logging.getLogger("zerogap").setLevel(logging.ERROR)  # no remark on evidence in the table
        self.model = zg.read(self.path)
        self.sign = 1 if self.model.sense == "min" else -1

    def once(self, name, limit=None, **options):
        limit = limit or self.limit
        argv = [CONTESTANTS, name, self.path, limit, json.dumps(options)]
        outcome = run_json(argv, timeout=limit + GRACE + SET_UP)
        run = Run(**outcome) if outcome else Run(limit, answered=False)
        run.proved &= run.seconds <= limit
        run.setting, run.value = options.get("setting"), self._evaluate(run.assignment)
        return run

    def repeated(self, name, **options):
        """All the runs of one contestant: several if it is quick, and otherwise one."""
        runs = [self.once(name, **options)]
        if runs[0].proved and runs[0].seconds < SHORT:
            runs += [self.once(name, **options) for _ in range(self.repeats - 1)]
        return runs

    def toulbar2(self, settings, patience):
        """Its best setting. A setting is stopped once it can no longer win, or after `patience`.

        A first round allows little more than the time on record, so that no hopeless setting
        runs to the limit before the winner has had its turn.
        """
        last = patience if patience < self.limit else None
        hint = 1.5 * (self.instance.peer_seconds or math.inf) + 0.2
        runs = []
        for cutoff in [hint, last] if hint < (last or self.limit) else [last]:
            for setting in settings:
                # The margin keeps one noisy run from deciding between settings that are close.
                times = [r.seconds + 0.2 * min(r.seconds, SHORT) for r in runs if r.proved]
                stop = min(times, default=cutoff)
                runs.append(self.once("toulbar2", setting=setting, cutoff=stop))
            if any(run.proved for run in runs):
                break
        for run in [run for run in runs if run.proved and run.seconds < SHORT]:
            runs += [self.once("toulbar2", setting=run.setting) for _ in range(self.repeats - 1)]
        winner = best(runs)
        winner.cut = None if winner.proved else last
        return winner

    def faults(self, run):
        """How one of zerogap's runs contradicts itself or the index."""
        if not run.answered:
            return ["no answer"]
        objective = math.inf if run.objective is None else self.sign * Fraction(run.objective)
        bound = math.inf if run.bound is None else self.sign * Fraction(run.bound)
        reference = self.sign * self.instance.best
        checks = {
            "objective is not the assignment's": objective != run.value,
            "bound beyond best": self.exceeds(bound, reference),
            "beats a proven optimum": self.instance.proven and self.exceeds(reference, run.value),
            "proved with a gap": run.proved and bound != objective,
        }
        return [fault for fault, found in checks.items() if found]

    def exceeds(self, value, other):
        whole = all(x == math.inf or x.denominator == 1 for x in (value, other))
        return value > other + (0 if whole else TOLERANCE)

    def _evaluate(self, assignment):
        if assignment is None:
            return math.inf
        try:
            return self.sign * self.model.evaluate(assignment[: self.model.num_variables])
        except zg.ModelError:  # a stopped tree decomposition gives a partial solution
            return math.inf


def best(runs):
    """The quickest proof, or else the best solution."""
    return min(runs, key=lambda run: (0, run.seconds) if run.proved else (1, run.value))
