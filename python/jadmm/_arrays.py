"""Users' arrays as the core takes them: contiguous, and copied only where that is needed."""

from typing import Any

import numpy as np

from jadmm._result import Array


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsc")


def real_array(values: Any, name: str) -> Array:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; every entry must be given")
    array = np.asarray(values.toarray() if is_sparse(values) else values)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} holds complex numbers; only real data is supported")
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} holds {array.dtype}, not numbers")
    if array.dtype.kind == "O" and array.ndim == 0:
        raise TypeError(f"{name} must be an array or a sparse matrix, not {type(values).__name__}")
    return np.require(array, np.float64, "A")


def vector(values: Any, name: str) -> Array:
    """A row or a column will do, and so will one number."""
    array = real_array(values, name)
    if sum(size != 1 for size in array.shape) > 1:
        raise ValueError(f"{name} has shape {array.shape}, but must be a vector")
    return array.ravel()


def matrix(a: Any, rows: int) -> tuple[dict[str, Any], int]:
    """The parts of A, and its number of columns."""
    a = a if is_sparse(a) else real_array(a, "A")
    if a.ndim != 2 or a.shape[0] != rows:
        raise ValueError(f"A has shape {a.shape}, but must be a matrix with the {rows} rows of b")
    if not is_sparse(a):
        by_rows = not a.flags.f_contiguous and a.flags.c_contiguous
        return {"values": a.ravel("C" if by_rows else "F"), "by_rows": by_rows}, a.shape[1]
    a = a.tocsc()
    parts = {
        "starts": np.ascontiguousarray(a.indptr, np.int64),
        "rows": np.ascontiguousarray(a.indices[: a.nnz], np.int32),
        "values": real_array(a.data[: a.nnz], "A").ravel(),
    }
    return parts, a.shape[1]
