"""One timed run of one solver on one file. solving.py starts this in a process of its own.

Usage: contestants.py NAME FILE LIMIT OPTIONS_AS_JSON. The last line of output is the result.
"""

import json
import math
import signal
import sys
from time import perf_counter

from harness import peak_megabytes

GRACE = 5  # seconds past the limit in which a solver may still hand in its best solution


def start_clock(cutoff):
    """The alarm's default action ends the process, wherever it is."""
    signal.setitimer(signal.ITIMER_REAL, cutoff)
    return perf_counter()


def run_zerogap(path, limit, **options):
    import zerogap as zg

    start = start_clock(limit + 10 * GRACE)
    model = zg.read(path)
    result = zg.solve(model, time_limit=max(0, limit - (perf_counter() - start)), **options)
    return {
        "seconds": perf_counter() - start,
        "proved": result.status in ("optimal", "infeasible"),
        "assignment": result.assignment,
        "objective": None if result.objective is None else str(result.objective),
        "bound": None if result.bound is None else str(result.bound),
        "nodes": result.nodes,
    }


def run_verifier(path, limit, proof):
    import zerogap as zg

    start = start_clock(limit)
    try:
        claim = zg.verify(zg.read(path), proof)
    except zg.ProofError as error:
        return {"seconds": perf_counter() - start, "proved": False, "rejected": str(error)}
    seconds = perf_counter() - start
    return {"seconds": seconds, "proved": claim.kind != "bound", "assignment": claim.assignment}


def run_toulbar2(path, limit, setting, cutoff=None):
    import pytoulbar2

    start = start_clock(cutoff or limit + GRACE)
    problem = pytoulbar2.CFN(vac=int(setting == "vac"))
    if setting == "tree":
        problem.Option.btdMode = 1
        problem.Option.setVarOrder("-3")
    problem.Read(path)
    found = problem.Solve(timeLimit=max(1, math.ceil(limit - (perf_counter() - start))))
    return {
        "seconds": perf_counter() - start,
        "proved": not problem.Option.limited,
        "assignment": found and list(found[0]),
    }


def run_cpsat(path, limit):
    from integer_program import IntegerProgram
    from ortools.sat.python import cp_model

    program, model = IntegerProgram(path), cp_model.CpModel()
    for _ in program.costs:
        model.proto.variables.add().domain.extend((0, 1))
    for columns, signs, low, high in program.rows():
        linear = model.proto.constraints.add().linear
        linear.vars.extend(columns)
        linear.coeffs.extend(signs)
        linear.domain.extend((low, high))
    used = program.costs.nonzero()[0]
    model.proto.objective.vars.extend(used.tolist())
    model.proto.objective.coeffs.extend(program.costs[used].tolist())
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = limit
    start = start_clock(limit + GRACE)
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "seconds": perf_counter() - start,
        "proved": status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        "assignment": program.decode(list(solver.response_proto.solution)) if found else None,
    }


def run_highs(path, limit):
    import highspy
    import numpy as np
    from integer_program import IntegerProgram

    program, highs = IntegerProgram(path), highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": float(limit)}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    size, matrix, whole = len(program.costs), program.matrix, program.value_start[-1]
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size), program.costs / program.denominator)
    highs.changeColsIntegrality(whole, np.arange(whole), np.ones(whole, np.uint8))
    sparse = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    highs.addRows(len(program.low), program.low, program.high, *sparse)
    start = start_clock(limit + GRACE)
    highs.run()
    solution, statuses = highs.getSolution(), highspy.HighsModelStatus
    return {
        "seconds": perf_counter() - start,
        "proved": highs.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible),
        "assignment": program.decode(solution.col_value) if solution.value_valid else None,
    }


CONTESTANTS = {
    "zerogap": run_zerogap,
    "verifier": run_verifier,
    "toulbar2": run_toulbar2,
    "CP-SAT": run_cpsat,
    "HiGHS": run_highs,
}

if __name__ == "__main__":
    name, file, seconds, keywords = sys.argv[1:]
    outcome = CONTESTANTS[name](file, float(seconds), **json.loads(keywords))
    signal.setitimer(signal.ITIMER_REAL, 0)
    print("\n" + json.dumps({**outcome, "megabytes": peak_megabytes()}))
