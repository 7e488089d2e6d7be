"""The problems of a matrix A and a vector b. docs/problems.md has their formulas."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from jadmm._call import Options, Problem, call, split
from jadmm._result import Path, Result, path_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Matrix = Any  # an array, or a sparse matrix of SciPy


class Columns(Options, total=False):
    """Each list is one number, or one for each of this rank's columns."""

    weights: ArrayLike | None  # of the penalty; zero leaves a column free
    lower: ArrayLike | None
    upper: ArrayLike | None
    nonnegative: bool
    intercept: bool  # fit Ax + c
    standardize: bool  # penalise as if each column had a deviation of 1; x keeps your units


class Penalty(Columns, total=False):
    lambda_ratio: float | None  # in place of lam: that over the least one that gives x = 0
    l1_ratio: float | None  # the part of the penalty that is |x|_1; the rest is |x|^2 / 2


def solve(a: Matrix, b: Any, model: dict[str, Any], keywords: Any, allowed: type) -> list[Result]:
    more, options = split(keywords, allowed)

    def problem() -> Problem:
        if more.pop("nonnegative", False):
            if more.get("lower") is not None:
                raise ValueError("nonnegative and lower exclude each other")
            more["lower"] = 0
        if model["name"] == "lasso" and more.get("l1_ratio") is not None:
            model["name"] = "elastic-net"
        return a, b, model | more

    return call(problem, options)


def basis_pursuit(A: Matrix, b: ArrayLike, **keywords: "Unpack[Columns]") -> Result:
    """Minimises |x|_1 subject to Ax = b."""
    return solve(A, b, {"name": "basis-pursuit"}, keywords, Columns)[0]


def bpdn(A: Matrix, b: ArrayLike, sigma: float, **keywords: "Unpack[Columns]") -> Result:
    """Minimises |x|_1 subject to |Ax - b| <= sigma."""
    return solve(A, b, {"name": "bpdn", "sigma": sigma}, keywords, Columns)[0]


def lasso(
    A: Matrix, b: ArrayLike, lam: float | None = None, **keywords: "Unpack[Penalty]"
) -> Result:
    """Minimises |Ax - b|^2 / 2 + lam |x|_1. scikit-learn's alpha is lam over the rows."""
    return fit("lasso", A, b, lam, **keywords)


def lasso_path(
    A: Matrix,
    b: ArrayLike,
    count: int = 100,
    *,
    lambdas: ArrayLike | None = None,
    **keywords: "Unpack[Penalty]",
) -> Path:
    """The lasso at `count` lambdas, from the least that gives x = 0 down to `lambda_ratio` (0.01)
    times that; or else at the `lambdas` given. The limits are for the whole path."""
    model = {"name": "lasso", "count": count if lambdas is None else None, "lambdas": lambdas}
    return path_of(solve(A, b, model, keywords, Penalty))


def fit(
    problem: str,
    A: Matrix,
    b: ArrayLike,
    lam: float | None = None,
    *,
    groups: ArrayLike | None = None,
    delta: float | None = None,
    **keywords: "Unpack[Penalty]",
) -> Result:
    """Any problem with a penalty, such as "logistic", "ridge", "group-lasso", "lad" or "huber".

    `groups` has a label for each column, and `delta` is where Huber's loss turns linear.
    """
    model = {"name": problem, "lambda": lam, "groups": groups, "delta": delta}
    return solve(A, b, model, keywords, Penalty)[0]
