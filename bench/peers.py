"""The other solvers, on all cores and at their best settings."""

import time
from dataclasses import dataclass

import highspy
import numpy as np
import spgl1
from problems import Array
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import LinearOperator

# Its Newton updates of tau come sooner as dec_tol grows. The best of these counts.
SPGL1_DEC_TOLS = (1e-4, 1e-3, 1e-2)


@dataclass(frozen=True)
class Outcome:
    seconds: float
    reached: bool


class Stop(Exception):
    """Ends a run of spgl1 from inside a product."""


def spgl1_until(a: Array, b: Array, x: Array, error: float, patience: float) -> Outcome:
    """Stops spgl1 at its first iterate within `error` of x: it never has to prove that."""

    def run(dec_tol: float, limit: float) -> Outcome:
        reached = False

        def product(iterate: Array) -> Array:
            nonlocal reached
            reached = bool(np.linalg.norm(iterate - x) <= radius)
            if reached or time.perf_counter() - start > limit:
                raise Stop
            return a @ iterate

        operator = LinearOperator(a.shape, matvec=product, rmatvec=lambda y: y @ a, dtype=float)
        radius = error * np.linalg.norm(x)
        start = time.perf_counter()
        try:
            spgl1.spg_bp(
                operator, b, iter_lim=10**6, bp_tol=0, ls_tol=0, opt_tol=1e-14, dec_tol=dec_tol
            )
        except Stop:
            pass
        return Outcome(time.perf_counter() - start, reached)

    outcomes: list[Outcome] = []
    for dec_tol in SPGL1_DEC_TOLS:
        best = min((o.seconds for o in outcomes if o.reached), default=patience)
        outcomes.append(run(dec_tol, best))
    return min(outcomes, key=lambda o: (not o.reached, o.seconds if o.reached else -o.seconds))


def highs(a: Array, b: Array) -> tuple[float, float]:
    """The optimum, and the seconds of the fastest of HiGHS's methods. Passing the model is free."""
    columns = csc_matrix(np.hstack([a, -a]))
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = columns.shape
    model.col_cost_ = np.ones(model.num_col_)
    model.col_lower_ = np.zeros(model.num_col_)
    model.col_upper_ = np.full(model.num_col_, np.inf)
    model.row_lower_ = model.row_upper_ = b
    model.a_matrix_.start_ = columns.indptr
    model.a_matrix_.index_ = columns.indices
    model.a_matrix_.value_ = columns.data

    best, optimum = np.inf, np.nan
    for method in ("simplex", "ipm"):
        for presolve in ("off", "on"):
            solver = highspy.Highs()
            settings = {"output_flag": False, "solver": method, "presolve": presolve}
            for name, value in {**settings, "run_crossover": "off", "time_limit": best}.items():
                solver.setOptionValue(name, value)
            solver.passModel(model)
            start = time.perf_counter()
            solver.run()
            seconds = time.perf_counter() - start
            if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal and seconds < best:
                best, optimum = seconds, solver.getObjectiveValue()
    return float(optimum), float(best)
