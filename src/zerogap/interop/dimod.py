"""dimod's binary and discrete quadratic models, and a sampler that returns a ground state."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import zerogap as zg
from zerogap.interop.extras import extra
from zerogap.interop.labelled import LabelledModel

with extra("dimod"):
    import dimod

__all__ = ["ZerogapSampler", "from_dimod"]

_OPTIONS = ("time_limit", "threads", "gap", "seed", "memory_limit", "proof", "callback", "client")


def from_dimod(quadratic: Any) -> LabelledModel:
    """The energy of a BinaryQuadraticModel or DiscreteQuadraticModel, offset included."""
    if isinstance(quadratic, dimod.BinaryQuadraticModel):
        model = _from_binary(quadratic)
    elif isinstance(quadratic, dimod.DiscreteQuadraticModel):
        model = _from_discrete(quadratic)
    else:
        raise zg.ModelError(
            "expected a BinaryQuadraticModel or DiscreteQuadraticModel, "
            f"not {type(quadratic).__name__}"
        )
    if quadratic.offset:
        model.add_term([], _finite(quadratic.offset), name="offset")  # rounded like the biases
    return model


class ZerogapSampler(dimod.Sampler):
    """A dimod sampler whose one sample is a proven ground state, unless an option stops it early.

    Its keywords are those of `zerogap.solve`. The sample set's `info` holds `status`, `bound`,
    `rounding_error`, `nodes` and `seconds`.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in _OPTIONS}

    @property
    def properties(self) -> dict[str, Any]:
        return {"version": zg.__version__}

    def sample(self, bqm: Any, **parameters: Any) -> Any:
        """Minimise a binary quadratic model."""
        return self._sample(bqm, bqm.vartype, parameters)

    def sample_dqm(self, dqm: Any, **parameters: Any) -> Any:
        """Minimise a discrete quadratic model. The sample holds the indices of cases."""
        return self._sample(dqm, "DISCRETE", parameters)

    def _sample(self, quadratic: Any, vartype: Any, parameters: dict[str, Any]) -> Any:
        model = from_dimod(quadratic)
        result = zg.solve(model, **self.remove_unknown_kwargs(**parameters))
        # Every assignment is feasible, so even a run stopped at once has a sample.
        values = np.array([result.assignment or [0] * model.num_variables], np.int32)
        if vartype is dimod.SPIN:
            values = 2 * values - 1
        samples = (values, list(quadratic.variables))
        info = {
            "status": "optimal" if result.status == zg.Status.OPTIMAL else "feasible",
            "bound": None if result.bound is None else float(result.bound),
            "rounding_error": float(result.rounding_error),
            "nodes": result.nodes,
            "seconds": result.seconds,
        }
        return dimod.SampleSet.from_samples(samples, vartype, quadratic.energies(samples), info)


def _from_binary(bqm: Any) -> LabelledModel:
    labels, values = list(bqm.variables), sorted(bqm.vartype.value)
    linear, (first, second, couplings), _ = bqm.to_numpy_vectors(labels)
    linear, couplings = _finite(linear), _finite(couplings)
    model = LabelledModel(dict.fromkeys(labels, values), precision=_precision([linear, couplings]))
    model.add_terms(np.arange(len(labels)), np.multiply.outer(linear, values))
    scopes = np.stack([first, second], axis=1)
    model.add_terms(scopes, np.multiply.outer(couplings, np.outer(values, values)))
    return model


def _from_discrete(dqm: Any) -> LabelledModel:
    plain: Any = dimod.DiscreteQuadraticModel  # CaseLabelDQM overrides these to answer by label
    order = {v: x for x, v in enumerate(dqm.variables)}
    terms: list[tuple[list[Hashable], NDArray[Any]]] = []
    for v, neighbours in dqm.adj.items():
        terms.append(([v], _finite(plain.get_linear(dqm, v))))
        for u in sorted(neighbours, key=order.__getitem__):
            if order[u] < order[v]:
                terms.append(([u, v], _finite(plain.get_quadratic(dqm, u, v, array=True))))
    cases = {v: dqm.get_cases(v) for v in order}
    model = LabelledModel(cases, precision=_precision([table for _, table in terms]))
    model._add_tables(terms)
    return model


def _finite(biases: Any) -> NDArray[np.float64]:
    array = np.asarray(biases, np.float64)
    if not np.isfinite(array).all():
        raise zg.ModelError("the quadratic model has a bias that is infinite or NaN")
    return array


def _precision(biases: list[NDArray[Any]]) -> int:
    """Decimals that keep nine digits of the largest bias, so that small units lose nothing."""
    largest = max((float(np.abs(array).max(initial=0)) for array in biases), default=0)
    return min(15, 9 - math.ceil(math.log10(largest))) if 0 < largest < 1 else 9
