"""The one adapter to HiGHS, for models given as arrays or written in PuLP."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from ...threads import Task
from .arrays import Flags, Floats, offsets
from .effort import Effort

if TYPE_CHECKING:
    import pulp

# HiGHS looks at its clock rarely in some phases. Past this, the best answer so far is taken.
_GRACE_SECONDS = 0.5
# What a coefficient takes in PuLP and HiGHS together, once the search is under way.
BYTES_A_COEFFICIENT = 700


@dataclass(frozen=True)
class Program:
    """Minimise `costs` times x plus `constant`, with `matrix` times x between the row limits."""

    costs: Floats
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    integer: Flags
    lower: Floats | float = 0.0
    upper: Floats | float = 1.0
    constant: float = 0.0


@dataclass(frozen=True)
class Answer:
    """`values` is None if no solution was found. An infinite bound proves that none exists."""

    values: Floats | None
    objective: float
    bound: float

    @property
    def is_infeasible(self) -> bool:
        return self.values is None and self.bound == np.inf


def solve_program(program: Program, effort: Effort, start: Floats | None = None) -> Answer:
    """Solve within the effort's time and gap, beginning from the feasible `start` if given."""
    best = Answer(None, np.inf, -np.inf)
    if start is not None:
        best = Answer(start, float(program.costs @ start) + program.constant, -np.inf)
    if effort.deadline.passed:
        return best
    # HiGHS's tolerances are absolute, so very small or large costs are brought near one.
    largest = float(np.abs(program.costs).max(initial=0))
    scale = 1.0 if 1 <= largest <= 1e6 or not largest else 2.0 ** -round(np.log2(largest / 1e3))
    highs = _load(program, scale, effort, start)
    bound = -np.inf

    def remember(event: Any) -> None:
        nonlocal best
        found = event.data_out
        best = Answer(np.array(found.mip_solution), found.objective_function_value / scale, bound)

    def watch(event: Any) -> None:
        nonlocal bound
        bound = event.data_out.mip_dual_bound / scale
        if effort.deadline.passed:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(remember)
    highs.cbMipInterrupt.subscribe(watch)
    solver = Task(run_highs, highs)
    while not solver.wait(0.1) and not effort.deadline.passed:
        effort.show(np.inf)
    solver.wait(_GRACE_SECONDS)
    if not solver.wait(0):
        return Answer(best.values, best.objective, bound)
    solver.result()
    if highs.getModelStatus() == highspy.HighsModelStatus.kMemoryLimit:
        raise MemoryError
    return _read_answer(highs, program, scale, best)


def run_highs(highs: highspy.Highs) -> None:
    """Run HiGHS on a thread that may end afterwards.

    Its scheduler belongs to the thread, and on Windows a thread that ends with one can deadlock.
    """
    highs.run()
    highspy.Highs.resetThreadScheduler(False)


def solve_model(
    model: pulp.LpProblem, effort: Effort, start: Mapping[pulp.LpVariable, float] | None = None
) -> Answer:
    """Solve a PuLP minimisation, and set each variable's `varValue`.

    PuLP's own HiGHS interface adds one row a call, takes no start and calls a time limit optimal.
    """
    variables = model.variables()
    index = {variable.name: number for number, variable in enumerate(variables)}
    rows = model.constraints()
    columns = [index[variable.name] for row in rows for variable in row.expr]
    coefficients = [coefficient for row in rows for coefficient in row.expr.values()]
    starts = offsets(np.array([len(row.expr) for row in rows], dtype=np.int64))
    costs = np.zeros(len(variables))
    for variable, coefficient in model.objective.items():
        costs[index[variable.name]] = coefficient

    def limits(values: list[float | None], missing: float) -> Floats:
        return np.array([missing if value is None else value for value in values], dtype=float)

    program = Program(
        costs,
        csr_array((coefficients, columns, starts), shape=(len(rows), len(variables)), dtype=float),
        limits([row.getLb() for row in rows], -np.inf),
        limits([row.getUb() for row in rows], np.inf),
        np.array([variable.cat == "Integer" for variable in variables]),
        limits([variable.lowBound for variable in variables], -np.inf),
        limits([variable.upBound for variable in variables], np.inf),
        model.objective.constant,
    )
    first = None if start is None else np.array([start.get(each, 0.0) for each in variables])
    answer = solve_program(program, effort, first)
    if answer.values is not None:
        for variable, value in zip(variables, answer.values.tolist()):
            variable.varValue = value
    return answer


def _load(program: Program, scale: float, effort: Effort, start: Floats | None) -> highspy.Highs:
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "time_limit": max(effort.deadline.left, 0.01),
        # A little inside the gap, so that rounding cannot push a closed search out of it.
        "mip_rel_gap": 0.99 * effort.gap,
        "mip_abs_gap": 1e-9,
        "random_seed": effort.seed % 2**31,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    matrix, size = csr_array(program.matrix), len(program.costs)
    status = highs.passModel(
        size,
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.constant * scale,
        program.costs * scale,
        np.full(size, program.lower, dtype=float),
        np.full(size, program.upper, dtype=float),
        program.row_lower.astype(float),
        program.row_upper.astype(float),
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data.astype(float),
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model.")
    if start is not None:
        highs.setSolution(size, np.arange(size, dtype=np.int32), start.astype(float))
    return highs


def _read_answer(highs: highspy.Highs, program: Program, scale: float, best: Answer) -> Answer:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        # With a feasible start in hand, this is a numerical failure and proves nothing.
        return Answer(best.values, best.objective, np.inf if best.values is None else -np.inf)
    values, objective = best.values, best.objective
    if info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible):
        values, objective = np.array(highs.getSolution().col_value), info.objective_function_value
        objective /= scale
    if not program.integer.any():
        solved = status == highspy.HighsModelStatus.kOptimal
        return Answer(values, objective, objective if solved else -np.inf)
    ended = highspy.HighsModelStatus
    searched = status in (ended.kOptimal, ended.kTimeLimit, ended.kInterrupt)
    return Answer(values, objective, info.mip_dual_bound / scale if searched else -np.inf)
