"""Seeded linear programs with every kind of bound, and their answers by SciPy's HiGHS."""

import h5py
import numpy as np
import scipy.sparse
from scipy.optimize import linprog

INF = np.inf


def bounds_about(rng, middle):
    """Free, one-sided, two-sided and fixed, in about equal parts."""
    kind = rng.integers(5, size=len(middle))
    room = rng.integers(3, size=(2, len(middle))) * (kind < 4)
    lower = np.where(np.isin(kind, (0, 1)), -INF, middle - room[0])
    return lower, np.where(np.isin(kind, (0, 2)), INF, middle + room[1])


def program(seed, status, more_rows=0):
    """Small whole numbers, so degenerate; then every row and column gets a unit of its own."""
    rng = np.random.default_rng([seed, len(status)])
    m, n = rng.integers(2, 25, 2) + [more_rows, 0]
    a = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 0.4) * 1.0
    a[-1] = a[0]
    x = rng.integers(-3, 4, n) * 1.0
    (lower, upper), (row_lower, row_upper) = bounds_about(rng, x), bounds_about(rng, a @ x)

    def multipliers(low, high):
        return rng.integers(3, size=(2, len(low))).T * np.isfinite([low, high]).T @ [1, -1]

    c = a.T @ multipliers(row_lower, row_upper) + multipliers(lower, upper)
    if status == "infeasible":  # one more row asks for less than the optimum
        least = optimum(a, c, lower, upper, row_lower, row_upper)
        a, row_lower, row_upper = np.r_[a, [c]], np.r_[row_lower, -INF], np.r_[row_upper, least - 1]
    if status == "unbounded":  # one more column undoes the first, and gains by it
        a, c = np.c_[a, -a[:, 0]], np.r_[c, -c[0] - 1]
        lower, upper = np.r_[lower, 0], np.r_[INF, upper[1:], INF]
    rows, cols = (
        10.0 ** rng.integers(-2, 3, size) if seed % 2 else np.ones(size) for size in a.shape
    )
    parts = (rows[:, None] * a * cols, c * cols, lower / cols, upper / cols)
    names = ("A", "c", "lower", "upper", "row_lower", "row_upper")
    return dict(zip(names, (*parts, row_lower * rows, row_upper * rows), strict=True))


def optimum(a, c, lower, upper, row_lower, row_upper):
    limits = np.r_[row_upper, -row_lower]
    finite = np.isfinite(limits)
    rows = np.r_[a, -a, [0 * c]][[*finite, True]]
    return linprog(c, rows, [*limits[finite], 0], bounds=np.c_[lower, upper]).fun


def save_program(path, parts, sparse=False, **attributes):
    with h5py.File(path, "w") as file:
        for name, values in parts.items():
            if name != "A" or not sparse:
                file[name] = np.asarray(values, float)
        if sparse:
            a = scipy.sparse.csc_matrix(parts["A"])
            file["A/data"], file["A/indices"], file["A/indptr"] = a.data, a.indices, a.indptr
            file["A"].attrs.update({"encoding-type": "csc_matrix", "shape": a.shape})
        file.attrs.update({"problem": "lp", **attributes})
    return path
