"""The proof checker. It trusts the model alone, and recomputes every number in integers."""

import math
import os
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import numpy as np

from zerogap._files import PathLike
from zerogap.errors import FormatError, ModelError, ProofError
from zerogap.model import Model
from zerogap.model.costs import Exact, Int64s
from zerogap.model.dense import cost_step, densified
from zerogap.proof.reader import read_steps
from zerogap.proof.stacks import Stacks, Total, require
from zerogap.proof.steps import Kind, Step
from zerogap.proof.tables import Tables
from zerogap.proof.tree import Tree

Bound = Fraction | float  # the only floats are the infinities
_MOST_FRAMES = 1000
_MOST_SCALE = 2**512


@dataclass(frozen=True)
class Claim:
    """What a proof has established, in the model's own units and direction."""

    kind: Literal["optimal", "infeasible", "bound"]
    bound: Exact | None
    objective: Exact | None
    assignment: list[int] | None = field(repr=False)


class _Frame:
    """A problem as it is rewritten. Its first form's least total is at least `proved()`."""

    def __init__(self, problem: Stacks | Tables, room: int, scale: int = 1) -> None:
        self.problem, self.room, self.scale = problem, room, scale
        self.floor: Bound = math.inf  # of the assignments discarded so far
        self.floor_step = 0
        self.known: Bound = -math.inf  # the best bound shown for those that remain
        self.tree: Tree | None = None
        self.opened_by: tuple[Step, Int64s] | None = None

    def real(self, total: Total, factor: int = 1) -> Bound:
        return total if isinstance(total, float) else Fraction(total, self.scale * factor)

    def stacks(self) -> Stacks:
        if isinstance(self.problem, Tables):
            self.problem = self.problem.stacked()
        return self.problem

    def tables(self) -> Tables:
        if isinstance(self.problem, Stacks):
            self.problem = Tables.of(self.problem, self.room)
        return self.problem

    def discard(self, bound: Bound, number: int) -> None:
        if bound < self.floor:
            self.floor, self.floor_step = bound, number

    def proved(self) -> Bound:
        reached = self.problem.constant if self.tree is None else self.tree.bound()
        self.known, self.tree = max(self.known, self.real(reached)), None
        return min(self.floor, self.known)

    def apply(self, step: Step, words: Int64s, number: int) -> None:
        head: list[int] = words[:2].tolist()
        match step, head:
            case Step.BOUND, [factor, *_]:
                bound = self.stacks().bound(factor, words[1:], self.room)
                self.known = max(self.known, self.real(bound, factor))
            case Step.SHIFT, [factor, *_]:
                fits = self.stacks().entries <= self.room and self.scale * factor < _MOST_SCALE
                require(fits, "the tables or the scale do not fit the memory limit")
                self.problem = self.stacks().shifted(factor, words[1:], self.room)
                self.scale *= factor
            case Step.SEARCH, []:
                self.tree = Tree(self.stacks(), self.room - self.stacks().entries)
            case Step.FORBID, [slack]:
                self.discard(self.real(self.tables().forbid(slack)), number)
            case Step.REMOVE, [x, *_]:
                self.discard(self.real(self.tables().remove(x, words[1:])), number)
            case Step.DOMINATED, [x, *_]:
                self.tables().dominated(x, words[1:])
            case Step.FIX, [x]:
                self.tables().fix(x)
            case Step.ELIMINATE, [x]:
                self.tables().eliminate(x)
            case Step.SUBSTITUTE, [x, y]:
                self.tables().substitute(x, y)
            case Step.TRANSFER, [arity, part] if 0 < part < arity < min(64, len(words) - 2 - part):
                both = tuple(words[2 : 2 + arity + part].tolist())
                self.tables().transfer(both[:arity], both[arity:], words[2 + arity + part :])
            case Step.DROP, _:
                self.tables().drop(tuple(words[:64].tolist()))
            case Step.CLIQUE, [z, _] if len(words) % 2 and len(words) < self.room // 32:
                members: dict[int, list[int]] = {}
                for x, value in np.unique(words[1:].reshape(-1, 2), axis=0).tolist():
                    members.setdefault(x, []).append(value)
                self.tables().clique(z, members)
            case _:
                raise ProofError("it is out of place, or has the wrong words")

    def open(self, step: Step, words: Int64s) -> "_Frame":
        """A frame for an independent part, or for the case that a variable takes listed values."""
        tables = self.tables()
        room = self.room - tables.entries
        require(0 < len(words) <= 1 + sum(tables.sizes.values()), "it has the wrong words")
        if step is Step.PART:
            child = _Frame(tables.part(tuple(words.tolist()), room), room)
        else:
            x, copy = int(words[0]), tables.part(tuple(tables.sizes), room)
            copy.constant += tables.constant
            copy.check_values(x, words[1:])
            copy.exclude(x, np.setdiff1d(np.arange(copy.sizes[x]), words[1:]))
            child = _Frame(copy, room, self.scale)
        child.opened_by = step, words.copy()
        return child

    def absorb(self, child: "_Frame", number: int) -> None:
        assert child.opened_by is not None
        (step, words), proved, tables = child.opened_by, child.proved(), self.tables()
        if step is Step.CASE:
            self.discard(proved, number)
            tables.exclude(int(words[0]), words[1:])
            return
        for x in set(words.tolist()):
            tables.take_around(x)
            del tables.sizes[x]
        tables.constant += proved if isinstance(proved, float) else math.ceil(proved)


def verify(model: Model, path: PathLike, *, memory_limit: int = 2**31) -> Claim:
    """Check the proof in a file against a model. Raises ProofError unless it holds.

    The proof may make the checker hold about `memory_limit` bytes beyond the model's own tables.
    """
    if not isinstance(model, Model):
        raise ModelError(f"model: expected a Model, not {type(model).__name__}")
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"path: expected the name of a file, not {path!r}")
    if not isinstance(memory_limit, int | np.integer) or memory_limit < 1:
        raise ModelError(f"memory_limit: expected a number of bytes, not {memory_limit!r}")
    start = Stacks.of(densified(model._network()))
    functions = len(start.ids) + sum(len(stack.scopes) for stack in start.stacks)
    room = memory_limit // 16 + 6 * start.entries + 128 * functions  # in entries of 16 bytes
    merged = Tables.of(start, room) if start.has_repeats else start
    frames, number, place = [_Frame(merged, room)], 0, ""
    try:
        with open(path, "rb") as stream:
            steps = read_steps(stream, memory_limit // 64 + start.slots + len(start.ids) + 2)
            for number, (step, words) in enumerate(steps, 1):
                place, frame = f"step {number} ({step.name.lower()}): ", frames[-1]
                if Step.RESUME <= step <= Step.DEFER and frame.tree is not None:
                    frame.tree.apply(step, words)
                elif step is Step.CLAIM and len(frames) == 1:
                    require(next(steps, None) is None, "steps follow the claim")
                    return _claim(model, frame, words)
                else:
                    frame.proved()
                    _rewrite(frames, step, words, number)
                place = f"after step {number}: "
            raise ProofError("the proof is cut short: it makes no claim")
    except OSError as error:
        raise FormatError(f"{os.fspath(path)}: cannot read: {error.strerror or error}") from None
    except ProofError as error:
        raise ProofError(f"{os.fspath(path)}: {place}{error}") from None


def _rewrite(frames: list[_Frame], step: Step, words: Int64s, number: int) -> None:
    if step in (Step.PART, Step.CASE):
        require(len(frames) < _MOST_FRAMES, "parts and cases are nested too deeply")
        frames.append(frames[-1].open(step, words))
    elif step in (Step.END, Step.ABANDON) and len(frames) > 1:
        child = frames.pop()
        if step is Step.END:
            frames[-1].absorb(child, number)
    elif frames[-1].problem.constant < math.inf:  # otherwise there is nothing left to show
        frames[-1].apply(step, words, number)


def _claim(model: Model, frame: _Frame, words: Int64s) -> Claim:
    require(len(words) >= 2 and 0 <= words[0] <= max(Kind), "it has the wrong words")
    network, kind, proved = model._network(), Kind(int(words[0])), frame.proved()
    if not isinstance(proved, float):  # totals lie a whole number of steps from the offset
        step = cost_step(network)
        proved = Fraction(network.offset + math.ceil(proved / step) * step)
    if network.top is not None and proved >= network.top:
        proved = math.inf
    claimed = math.inf if kind is Kind.INFEASIBLE else network.offset + int(words[1])
    if proved < claimed:
        cause = f"step {frame.floor_step} discards assignments" if frame.floor < frame.known else ""
        shown = network.objective(Fraction(proved))
        raise ProofError(f"{cause or 'the steps end'} at the bound {shown}, short of the claim")
    if kind is Kind.INFEASIBLE:
        return Claim("infeasible", None, None, None)
    bound = network.objective(int(claimed))
    if kind is Kind.BOUND:
        return Claim("bound", bound, None, None)
    values = words[2:]
    fits = len(values) == model.num_variables and ((values >= 0) & (values < model.domains)).all()
    require(fits, "the assignment does not fit the model's variables")
    objective = model.evaluate(values)
    if isinstance(objective, float) or (kind is Kind.OPTIMAL and objective != bound):
        raise ProofError(f"the assignment's objective is {objective}, and the bound is {bound}")
    return Claim("optimal" if kind is Kind.OPTIMAL else "bound", bound, objective, values.tolist())
