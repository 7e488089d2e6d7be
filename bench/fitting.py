"""Lasso, logistic regression and bpdn beside their peers, to a relative duality gap of 1e-6."""

import csv
import os
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import h5py
import numpy as np
import scipy.sparse
from fitting_peers import Fit, fastest
from measure import generate, milliseconds, print_table, python_package, solve, solved
from peers import spgl1_denoise
from sklearn.datasets import load_svmlight_file

from problems import Array, load, regression

HEADER = ("Problem", "Nonzeros", "Passes", "Look", "Solve", "Fastest peer", "Speed-up")
NOISE = 1.0  # 7% of the size of an entry of b
Row = tuple[str, ...]


def ours(path: Path, output: Path, *flags: object) -> dict[str, Any]:
    """One process with a thread on each core; the least of up to five runs."""
    result = solved(path, *flags, ranks=1, solution=output)
    for _ in range(min(4, int(4 / result["seconds"]["total"]))):
        again = solve(path, *flags, ranks=1)["seconds"]["solve"]
        result["seconds"]["solve"] = min(result["seconds"]["solve"], again)
    return result


def look(a: Any, b: Array) -> float:
    """What loading does beside reading the file. The peers have that work in their times."""
    jadmm = python_package()
    return min(float(jadmm.basis_pursuit(a, b, max_iter=0).seconds["load"]) for _ in range(5))


def compare(
    name: str, result: dict[str, Any], looking: float, peer: str, seconds: float
) -> tuple[float, Row]:
    (x,) = load(result["solution"], "x")
    own = looking, result["seconds"]["solve"]
    counts = f"{np.count_nonzero(x):,}", f"{result['passes']:.1f}"
    theirs = f"{peer or 'none within'} {milliseconds(seconds)}"
    speed_up = f"{'' if peer else 'over '}{seconds / sum(own):.1f}x"
    return seconds / sum(own), (name, *counts, *map(milliseconds, own), theirs, speed_up)


def penalised(path: Path, output: Path, a: Any, b: Array, *flags: object) -> tuple[float, Row]:
    result = ours(path, output, "--problem", *flags)
    lambdas = np.array([point["lambda"] for point in result["path"] or [result]])
    fit = Fit(a, b, lambdas, logistic=flags[0] == "logistic")
    return compare(
        " ".join(map(str, (path.name, *flags))),
        result,
        look(a, b),
        *fastest(fit, limit=4 + 6 * result["seconds"]["solve"]),
    )


def dense(folder: Path) -> None:
    path, output = folder / "dense.h5", folder / "x.h5"
    at, b = load(generate(path, 10_000, 20_000, 200, "--noise", NOISE), "At", "b")

    def rows() -> Iterator[Row]:
        for flags in (("--lambda-ratio", 0.1), ("--lambda-ratio", 0.01), ("--path", 50)):
            yield penalised(path, output, at.T, b, "lasso", *flags)[1]
        sigma = NOISE * np.sqrt(len(b))
        result = ours(path, output, "--problem", "bpdn", "--sigma", sigma)
        times = look(at.T, b), "spgl1", spgl1_denoise(at.T, b, sigma)
        yield compare("dense.h5 bpdn", result, *times)[1]

    print_table(HEADER, rows())


def save_sparse(path: Path, a: Any, b: Array) -> Path:
    with h5py.File(path, "w") as file:
        file["A/data"], file["A/indices"], file["A/indptr"] = a.data, a.indices, a.indptr
        file["A"].attrs.update({"encoding-type": "csc_matrix", "shape": a.shape})
        file["b"] = b
    return path


def sparse_cases(folder: Path) -> Iterator[tuple[float, Row]]:
    """100,000 x 1,000,000 with 2e7 entries, 2,000 planted nonzeros and 10% noise."""
    rng = np.random.default_rng(0)
    shape, entries = (100_000, 1_000_000), 20_000_000
    places = tuple(rng.integers(size, size=entries, dtype=np.int32) for size in shape)
    a = scipy.sparse.csc_matrix((rng.standard_normal(entries), places), shape=shape)
    b = a[:, rng.choice(shape[1], 2000, replace=False)] @ rng.standard_normal(2000)
    b += 0.1 * np.std(b) * rng.standard_normal(shape[0])
    for problem, response in (("lasso", b), ("logistic", np.sign(b))):
        path = save_sparse(folder / "sparse.h5", a, response)
        for ratio in (0.1, 0.01):
            yield penalised(path, folder / "x.h5", a, response, problem, "--lambda-ratio", ratio)


def real_cases(folder: Path, data: Path) -> Iterator[tuple[float, Row]]:
    with (data / "optima.csv").open() as table:
        cases = [case for case in csv.DictReader(table) if case["lambda_ratio"]]
    a: Any
    for case in cases:
        path = data / case["file"]
        a, b = regression(path, 0) if path.suffix == ".csv" else load_svmlight_file(str(path))
        if scipy.sparse.issparse(a) and a.nnz > np.prod(a.shape) / 2:
            a = a.toarray()
        a = a.tocsc() if scipy.sparse.issparse(a) else np.asfortranarray(a)
        if scipy.sparse.issparse(a):
            a.indices, a.indptr = a.indices.astype(np.int32), a.indptr.astype(np.int32)
        b = np.where(b == b.max(), 1.0, -1.0) if case["problem"] == "logistic" else b.copy()
        flags = case["problem"], "--lambda-ratio", case["lambda_ratio"]
        yield penalised(path, folder / "x.h5", a, b, *flags)


def with_mean(cases: Iterator[tuple[float, Row]]) -> Iterator[Row]:
    ratios = []
    for ratio, row in cases:
        ratios.append(ratio)
        yield row
    yield "Geometric mean", "", "", "", "", "", f"{geometric_mean(ratios):.1f}x"


def sparse(folder: Path) -> None:
    print_table(HEADER, with_mean(sparse_cases(folder)))


def real(folder: Path) -> None:
    data = Path(os.environ["JADMM_DATA"]) / "regression"
    print_table(HEADER, with_mean(real_cases(folder, data)))
