"""Linear programs, with the arguments of scipy.optimize.linprog."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from jadmm._arrays import is_sparse, real_array, vector
from jadmm._call import Options, Problem, call, split
from jadmm._result import Array, Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def bounds_of(bounds: Any, cols: int) -> tuple[Array, Array]:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.array((0, None) if bounds is None else bounds, dtype=object)
    if pairs.shape not in ((2,), (1, 2), (cols, 2)):
        raise ValueError(f"bounds has shape {pairs.shape}, but must be a pair, or {cols} of them")
    pairs = np.where(np.equal(pairs, np.array(None)), [-np.inf, np.inf], pairs)
    lower, upper = np.broadcast_to(real_array(pairs, "bounds"), (cols, 2)).T
    return lower, upper


def rows_of(kind: str, a: Any, b: Any, cols: int) -> tuple[Any, Array]:
    if a is None and b is None:
        return np.zeros((0, cols)), np.zeros(0)
    if a is None or b is None:
        raise ValueError(f"A_{kind} and b_{kind} must be given together")
    a, b = a if is_sparse(a) else real_array(a, f"A_{kind}"), vector(b, f"b_{kind}")
    if a.shape != (len(b), cols):
        raise ValueError(f"A_{kind} has shape {a.shape}, but b_{kind} and c ask for {len(b), cols}")
    return a, b


def stacked(upper: Any, lower: Any) -> Any:
    if 0 in (upper.shape[0], lower.shape[0]):
        return lower if lower.shape[0] else upper
    if not is_sparse(upper) and not is_sparse(lower):
        return np.vstack([upper, lower])
    from scipy.sparse import csc_matrix, vstack

    return vstack([csc_matrix(upper), csc_matrix(lower)], format="csc")


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    **keywords: "Unpack[Options]",
) -> Result:
    """Minimises c'x subject to A_ub x <= b_ub, A_eq x = b_eq and the bounds, where None is none.

    The dual has the rows of A_ub and then those of A_eq, with the signs of SciPy's marginals.
    """

    def problem() -> Problem:
        cost = vector(c, "c")
        inequalities, most = rows_of("ub", A_ub, b_ub, len(cost))
        equations, exactly = rows_of("eq", A_eq, b_eq, len(cost))
        if len(most) + len(exactly) == 0:  # the core needs a row
            inequalities, most = np.zeros((1, len(cost))), np.ones(1)
        lower, upper = bounds_of(bounds, len(cost))
        model = {"name": "lp", "cost": cost, "lower": lower, "upper": upper}
        model["row_lower"] = np.append(np.full(len(most), -np.inf), exactly)
        model["row_upper"] = np.append(most, exactly)
        return stacked(inequalities, equations), np.zeros(len(most) + len(exactly)), model

    return call(problem, split(keywords, Options)[1])[0]
