"""Every form, word and instruction set against the dense portable path, and that against NumPy."""

import math
from fractions import Fraction

import numpy as np
import pytest
from fields import FORMS, grid_edges, table_of

from zerogap import smoothness
from zerogap._native import Isa, Stop
from zerogap._native.grid import Form
from zerogap.model.field import Field, repeated
from zerogap.solver.arrays.messages import Layout, Messages, Word
from zerogap.solver.arrays.structure import DENSE, structure_of

# Rows of less than a register, of exactly one, and of several, in every word.
LABELS = [2, 3, 4, 7, 8, 13, 16, 31, 32, 33, 70, 150]


def layout_of(field, threads=1):
    return Layout(field, 1, threads, Stop(math.inf))


def random_field(form, labels, seed, unit=1):
    """A grid with a hub and parallel edges. Half of its unary costs are extreme."""
    rng = np.random.default_rng(seed)
    spokes = [(5, other) for other in rng.choice([0, 2, 4, 6, 11], rng.integers(7))]
    edges = np.array([*grid_edges(3, 4), *spokes], np.int32)
    edges = rng.permuted(edges, axis=1)
    tables = table_of(form, labels, rng, len(edges)).reshape(-1, labels, labels)
    weights = rng.choice([1, 2, 2], len(edges))
    highest = 12 * max(1, int(np.ptp(tables))) * unit
    unary = rng.integers(0, highest // rng.choice([1, 12]) + 1, (12, labels))
    unary = np.where(rng.random((12, 1)) < 0.5, unary, highest * (unary > np.median(unary)))
    which = repeated(np.arange(len(tables)), len(edges), np.int32)
    return Field(unary, edges, tables, which, weights * unit)


def trajectory(messages):
    """All that the kernels compute, over one use of each."""
    whole, values = messages.layout.schedule(), np.zeros(messages.layout.field.size, np.int32)
    found = []
    for step in (
        messages.sweep,
        messages.spread,
        lambda *_: messages.gather(whole),
        messages.sweep,
    ):
        step(whole, 2)
        values = messages.decode(whole, values)
        gain, slack = messages.measure(whole, values)
        found += [[gain], slack, values, messages.by_edge().reshape(-1)]
    found.append(messages.pulled(np.arange(len(messages.shifts), dtype=np.int32)).reshape(-1))
    return np.concatenate(found)


def plain_bound(field, shifts, scale):
    """Of the field's own costs, in Python's integers."""
    shifts, unary = shifts.astype(object), field.unary.astype(object) * scale
    total = 0
    for (x, y), f, weight, (a, b) in zip(
        field.edges, field.which, field.weights.tolist(), shifts, strict=True
    ):
        total += (field.tables[f].astype(object) * weight * scale - a[:, None] - b).min()
        unary[x] += a
        unary[y] += b
    return Fraction(total + unary.min(axis=1).sum(), scale)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("size", [2, 4, 8])
def test_kernels_agree_at_the_edge_of_the_range(form, size):
    """The scale is the very largest that the word is claimed to hold."""
    tried = 0
    for seed, labels in enumerate(LABELS):
        layout = layout_of(random_field(form, labels, seed, 1 if size < 8 else 10**8 + 7))
        scale = (2 ** (8 * size - 1) - 1 if size < 8 else 2**57) // layout.reach
        if scale:
            tried += 1
            expected = trajectory(Messages(layout, Word(8, scale), Isa.portable, DENSE))
            for isa in Isa:
                for structure in (layout.structure, DENSE):
                    found = trajectory(Messages(layout, Word(size, scale), isa, structure))
                    assert (found == expected).all(), (labels, isa, structure.form)
    assert tried >= 8


@pytest.mark.parametrize("form", FORMS)
def test_bounds_rise_and_hold_in_plain_arithmetic(form):
    rises = 0
    for seed, labels in enumerate(LABELS[:7]):
        field = random_field(form, labels, seed, [1, 1000, 10**12][seed % 3])
        layout, bounds, coarser = layout_of(field), [], None
        whole = layout.schedule()
        for word in layout.words():
            messages = Messages(layout, word, Isa.avx512)
            if coarser is not None:
                messages.take_over(coarser)
            for _ in range(3):
                messages.sweep(whole, 1)
                values = messages.decode(whole, np.zeros(field.size, np.int32))
                gain, slack = messages.measure(whole, values)
                bounds.append(messages.bound(gain))
                assert bounds[-1] <= plain_bound(field, messages.by_edge(), word.scale)
                assert messages.bound(gain + int(slack.sum())) <= field.total(values)
            coarser = messages
        assert bounds == sorted(bounds)
        rises += bounds[-1] > layout.base
    assert rises >= 5


@pytest.mark.parametrize("threads", [2, 3])
def test_a_threaded_sweep_computes_what_one_thread_does_in_its_order(threads):
    rng, side = np.random.default_rng(0), 115
    edges = grid_edges(side, side).astype(np.int32)
    unary, table = rng.integers(30, size=(side**2, 32)), smoothness.truncated_linear(32, 3)
    same = repeated(0, len(edges), np.int32), repeated(4, len(edges))
    layout = layout_of(Field(unary, edges, table[np.newaxis], *same), threads)
    parallel = layout.schedule()
    assert len(parallel.apart) == threads
    serial = parallel._replace(apart=[np.concatenate(parallel.apart)])
    both = [Messages(layout, layout.words()[0], Isa.avx512) for _ in range(2)]
    for messages, schedule in zip(both, (parallel, serial), strict=True):
        messages.sweep(schedule, 3)
    assert both[0].word.bytes == 2 and (both[0].shifts == both[1].shifts).all()


@pytest.mark.parametrize(
    ("table", "form", "band"),
    [
        (7 * smoothness.potts(5), Form.linear, 0),
        (np.minimum(3 * smoothness.truncated_linear(9), 10), Form.linear, 3),
        (smoothness.truncated_linear(9), Form.linear, 7),
        (2 * smoothness.truncated_quadratic(9, 10), Form.quadratic, 3),
        (smoothness.tree_metric([2, 2, -1, 0, 0], [1, 4, 0, 2, 3]), Form.tree, 0),
        ([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]], Form.dense, 0),
        ([[0, 1], [2, 0]], Form.dense, 0),
    ],
)
def test_forms_are_recognised_in_plain_tables(table, form, band):
    structure = structure_of(np.array([table]))
    assert (structure.form, structure.band) == (form, band)
