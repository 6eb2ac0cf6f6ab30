"""The variables on which a labelling is proven to agree with one optimum.

Take a set of variables, and let each edge that leaves it favour a change of label as much as any
outer label could. If the labelling is still optimal on the set, then imposing it there never raises
a total. The set starts as everything, and loses the variables that fail (Swoboda and others).
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap.model.costs import Int32s
from zerogap.model.field import Field, chunks
from zerogap.model.network import Network, exact_sum
from zerogap.solver.arrays.cut import Roof, roof_bytes
from zerogap.solver.arrays.messages import Layout, Messages, Schedule, arcs_of
from zerogap.solver.arrays.prepare import Stopped, influence, paced, simplified, softened
from zerogap.solver.arrays.recognise import field_in
from zerogap.solver.options import Options
from zerogap.solver.run import Run, in_background

Mask = NDArray[np.bool_]

_RADIUS = 4  # of the surroundings of a change that are swept again
_PATIENCE = 0.8  # a round must leave no more than this share of the slack


def persistency_mask(network: Network, values: Int32s, options: Options) -> Mask:
    """`values` is feasible. Two such sets can be imposed in turn, so their union is one too."""
    run, mask = Run(options), np.zeros(len(values), np.bool_)

    def work() -> None:
        given = field_in(network) if len(values) == len(network.domains) else None
        if given is None:
            return
        step, never = given.step(), Stop(np.inf)
        field = softened(simplified(given), step, never)
        assert field is not None
        mask[:] = _dominant(field, values, never)
        if len(field.edges) and not mask.all():
            with suppress(Stopped):
                mask[_tested(run, field, step, values)] = True

    if in_background(work, run):
        raise KeyboardInterrupt
    return mask


def _tested(run: Run, field: Field, step: int, values: Int32s) -> Mask:
    if field.labels == 2 and roof_bytes(field) < np.inf:
        roof = Roof(field, run.stop)
        return roof.decided & np.equal(roof.values, values)
    layout = Layout(field, step, run.options.threads, run.stop, headroom=2)
    if not (words := layout.words()):
        return np.zeros(field.size, np.bool_)
    word = next((word for word in words if word.bytes > 2), words[0])
    return _Erosion(Messages(layout, word, run.options.isa), values, step).run()


def _dominant(field: Field, values: Int32s, stop: Stop) -> Mask:
    """Where the unary costs outweigh all edges."""
    needed, mask = influence(field, stop), np.empty(field.size, np.bool_)
    for rows in paced(stop, *field.unary.shape):
        costs = field.unary[rows].astype(np.int64)
        own = np.arange(len(costs)), values[rows]
        is_worse = costs >= (costs[own] + needed[rows])[:, np.newaxis]
        is_worse[own] = True
        mask[rows] = is_worse.all(axis=1)
    return mask


class _Erosion:
    """The messages are those of the test on the set. Outside it, all costs are 0."""

    def __init__(self, messages: Messages, values: Int32s, step: int) -> None:
        self._messages, self._values, self._unit = messages, values, step * messages.scale
        self._layout, self._inside = messages.layout, np.ones(len(values), np.bool_)

    def run(self) -> Mask:
        messages, whole = self._messages, self._layout.schedule()
        schedule, sweeps, before = whole, 40, np.inf
        while self._inside.any():
            messages.sweep(schedule, sweeps)
            nodes = schedule.nodes()
            failed = nodes[messages.decode(schedule, self._values)[nodes] != self._values[nodes]]
            if not len(failed):
                slack = messages.measure(whole, self._values).slack
                if (total := exact_sum(slack)) < self._unit:
                    break
                seeds = np.flatnonzero(slack).astype(np.int32)
                if total < _PATIENCE * before:
                    schedule, sweeps, before = self._near(seeds, _RADIUS), 20, total
                    continue
                failed = self._near(seeds[4 * slack[seeds] >= total / len(seeds)], 1).nodes()
                before = np.inf
            self._remove(failed)
            schedule, sweeps = self._near(failed, _RADIUS), 4
        return self._inside

    def _near(self, seeds: Int32s, radius: int) -> Schedule:
        nodes = self._layout.graph.around(seeds, radius)
        return self._layout.schedule(nodes[self._inside[nodes]])

    def _remove(self, nodes: Int32s) -> None:
        messages, graph, labels = self._messages, self._layout.graph, self._layout.field.labels
        self._inside[nodes] = False
        arcs, _ = arcs_of(graph, nodes)
        mates, others = graph.mate[arcs], graph.other[arcs]
        border, owners = mates[self._inside[others]], others[self._inside[others]]
        for rows in paced(self._layout.stop, len(border), labels):
            worst = self._worst(border[rows], self._values[owners[rows]])
            np.add.at(messages.unary, owners[rows], worst * messages.weight[border[rows], None])
        messages.unary[nodes] = 0
        for both in (arcs, mates):
            messages.weight[both], messages.shifts[both] = 0, 0

    def _worst(self, arcs: Int32s, own: Int32s) -> NDArray[np.integer]:
        """By arc and label: the least that an edge gains over its cost at `own`, made positive."""
        messages, labels = self._messages, self._layout.field.labels
        cases, case = np.unique(
            messages.tables_of(arcs) * np.int64(labels) + own, return_inverse=True
        )
        worst = np.zeros((len(cases), messages.rows.shape[2]), messages.rows.dtype)
        for rows in chunks(len(cases), labels**2):
            table, label = np.divmod(cases[rows], labels)
            at_own = messages.rows[table, :, label][:, :, np.newaxis]
            gains = (messages.rows[table, :, :labels] - at_own).min(axis=1)
            worst[rows, :labels] = gains - gains.min(axis=1, keepdims=True)
        return worst[case]
