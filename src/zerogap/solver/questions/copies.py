"""Copies of a core, which work on other forms under other bounds."""

import copy
import math
from dataclasses import replace

import numpy as np

from zerogap.solver.bounds import Bounds
from zerogap.solver.core import Core, Form
from zerogap.solver.options import Technique
from zerogap.solver.run import Run


def with_only(run: Run, techniques: Technique) -> Run:
    other = copy.copy(run)
    other.options = replace(run.options, techniques=run.options.techniques & techniques)
    return other


def below(step: int, cutoff: int | float) -> Bounds:
    return Bounds(step, None if cutoff == math.inf else int(cutoff))


def at_form(root: Core, form: Form, bounds: Bounds, techniques: Technique | None = None) -> Core:
    core = copy.copy(root)
    core.form, core.bounds = form, bounds
    if techniques is not None:
        core.run = with_only(root.run, techniques)
    if not form.problem.variables:
        core.offer(np.zeros(0, np.int32))
    core.prove(0)
    return core
