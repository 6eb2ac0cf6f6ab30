"""A program in HiGHS. Nothing that comes from here is trusted."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from zerogap._native import Stop
from zerogap.model.network import starts
from zerogap.relax.program import Program
from zerogap.relax.rationals import Integers, Reals, magnitude, to_reals

_LARGEST_COST = 2**17  # HiGHS's tolerances are absolute, and this leaves them 12 digits
_FAR = 1e8  # in a correction, anything this far from violation is out of play


class Highs:
    def __init__(self, program: Program, stop: Stop, *, interior: bool = False) -> None:
        import highspy

        self._stop = stop
        self._rows, self._columns = len(program.sides), len(program.costs)
        self._cost_unit = _unit(program.costs)
        self._side_unit = _unit(program.sides)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call,unused-ignore]
        # Its presolve cannot be interrupted.
        self._set(output_flag=False, presolve="off", solver="ipm" if interior else "simplex")
        order = np.argsort(program.column, kind="stable")
        sides = to_reals(program.sides, self._side_unit, _FAR)
        self._highs.passModel(
            self._columns,
            self._rows,
            len(order),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            to_reals(program.costs, self._cost_unit, _FAR),
            np.zeros(self._columns),
            np.full(self._columns, np.inf),
            sides,
            sides,
            starts(np.bincount(program.column, minlength=self._columns)).astype(np.int32),
            program.row[order].astype(np.int32),
            to_reals(program.coefficient[order], 1, 1e14),
            np.zeros(self._columns, np.int32),
        )

        def interrupt(event: Any) -> None:
            if stop.reached:
                event.interrupt()

        self._highs.cbSimplexInterrupt.subscribe(interrupt)
        self._highs.cbIpmInterrupt.subscribe(interrupt)

    def run(self) -> Literal["optimal", "no optimum", "failed"]:
        # Crossover sees only this limit, which counts from the first run.
        self._set(time_limit=self._highs.getRunTime() + self._stop.remaining)
        self._highs.run()
        self._set(solver="simplex")
        status = self._highs.getModelStatus().name
        if status == "kModelEmpty" and not self._rows:
            return "optimal"
        if status in ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible"):
            return "no optimum"
        return "optimal" if status == "kOptimal" else "failed"

    def solution(self) -> tuple[Reals, Reals]:
        """The primal and the dual, before any correction."""
        found = self._highs.getSolution()
        primal, dual = np.array(found.col_value), np.array(found.row_dual)
        return primal * float(min(self._side_unit, 2**200)), dual * float(
            min(self._cost_unit, 2**200)
        )

    def basis(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]] | None:
        """Flags for the rows and the columns of a square, invertible part of the matrix."""
        basis = self._highs.getBasis()
        rows = np.array([status.name != "kBasic" for status in basis.row_status], bool)
        columns = np.array([status.name == "kBasic" for status in basis.col_status], bool)
        return (rows, columns) if basis.valid and rows.sum() == columns.sum() else None

    def magnify(self, primal: Integers, residuals: Integers, reduced_costs: Integers) -> None:
        """Pose the problem of correcting a solution, with its largest violations scaled to 1."""
        everything = np.arange(self._columns, dtype=np.int32)
        violation = -int(reduced_costs.min(initial=0)) or magnitude(reduced_costs) or 1
        costs = to_reals(reduced_costs, violation, _FAR)
        self._highs.changeColsCost(self._columns, everything, costs)
        violation = max(-int(primal.min(initial=0)), magnitude(residuals)) or magnitude(primal) or 1
        lower = -to_reals(primal, violation, _FAR)
        self._highs.changeColsBounds(self._columns, everything, lower, np.full(len(lower), np.inf))
        for row, side in enumerate(to_reals(residuals, violation, _FAR).tolist()):
            self._highs.changeRowBounds(row, side, side)

    def _set(self, **options: object) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)


def _unit(values: Integers) -> int:
    return 1 << (magnitude(values) // _LARGEST_COST).bit_length()
