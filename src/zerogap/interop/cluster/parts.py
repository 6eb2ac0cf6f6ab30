"""How a problem is divided: into independent parts, and each part into a tree of cases."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from zerogap._native.solver import INFINITE, Problem
from zerogap.interop.cluster.portable import Case, Portable
from zerogap.interop.cluster.task import Total
from zerogap.model.costs import Int32s
from zerogap.proof.steps import Step
from zerogap.proof.writer import ProofWriter


@dataclass(eq=False)
class Subtree:
    """The assignments that fit some cases. Its own task can close it, and so can its children."""

    cases: tuple[Case, ...] = ()
    needs_task: bool = True
    heard: Total = 0  # the best bound that a task has reported; no cost is negative
    proved: Total = 0  # the best that a task has returned, with its proof
    read_proof: Callable[[], bytes] | None = None
    children: list["Subtree"] = field(default_factory=list)

    def bound(self, *, proved: bool) -> Total:
        below = min((child.bound(proved=proved) for child in self.children), default=0)
        return max(below, self.proved if proved else self.heard)

    def still_open(self, cutoff: Total) -> Iterator["Subtree"]:
        if self.bound(proved=True) < cutoff:
            yield self
            for child in self.children:
                yield from child.still_open(cutoff)

    def write_proof(self, proof: ProofWriter) -> None:
        if self.bound(proved=True) > self.proved:
            for child in self.children:
                proof.step(Step.CASE, *child.cases[-1])
                child.write_proof(proof)
                proof.step(Step.END)
        elif self.read_proof is not None:
            proof.include(self.read_proof())


class Part:
    """Variables that no function joins to any others, with their own best solution."""

    def __init__(self, whole: Problem, variables: Int32s, cutoff: Total) -> None:
        self.variables, self.problem = variables, whole.induced(variables)
        self.portable = Portable.of(self.problem)
        self.cutoff = cutoff
        self.best: Int32s | None = None
        self.root = Subtree()
        arity = np.diff(self.problem.arc_start)
        degree = np.bincount(self.problem.arc_variable, np.repeat(arity - 1, arity), len(variables))
        self._by_degree = np.argsort(-degree, kind="stable")

    def offer(self, values: Int32s) -> None:
        total = self.problem.total(values)
        if total < min(self.cutoff, INFINITE):
            self.best, self.cutoff = values, total

    def bound(self, *, proved: bool) -> Total:
        return min(self.cutoff, self.root.bound(proved=proved))

    def split(self, subtree: Subtree, leaves: int) -> None:
        """Give it about so many leaves, by branching on the variables with the most neighbours."""
        restricted = dict(subtree.cases)
        for position in self._by_degree if leaves > 1 else ():
            x = int(self.portable.ids[position])
            values = restricted.get(x) or tuple(range(self.portable.sizes[position]))
            if (ways := min(leaves, len(values))) > 1:
                for way in range(ways):
                    child = Subtree((*subtree.cases, (x, values[way::ways])))
                    self.split(child, math.ceil(leaves / ways))
                    child.needs_task = not child.children
                    subtree.children.append(child)
                return


def independent_parts(whole: Problem, most: int, cutoff: Total) -> list[Part]:
    """The components, gathered into at most so many parts of similar size."""
    component = whole.components()
    sizes = np.bincount(component)
    loads = [(0, part) for part in range(min(most, len(sizes)))]
    part_of = np.zeros(len(sizes), np.int64)
    for largest in np.argsort(-sizes, kind="stable").tolist():
        load, part = loads[0]
        heapq.heapreplace(loads, (load + int(sizes[largest]), part))
        part_of[largest] = part
    owner = part_of[component]
    return [
        Part(whole, np.flatnonzero(owner == part).astype(np.int32), cutoff)
        for part in range(len(loads))
    ]


def write_proof(parts: list[Part], proof: ProofWriter) -> None:
    if len(parts) == 1:  # outside a PART step, the claim may round the bound up to a whole step
        return parts[0].root.write_proof(proof)
    for part in parts:
        proof.step(Step.PART, part.portable.ids)
        part.root.write_proof(proof)
        proof.step(Step.END)
