"""What a call from Python adds to the library's own work, beside the command."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse
from fitting import save_sparse
from measure import generate, milliseconds, print_table, python_package, solve

from problems import load

ROUNDS = 9


def row(name: str, path: Path, a: Any, b: Any, ratio: float | None = None) -> tuple[str, ...]:
    jadmm = python_package()
    flags = ("--problem", "lasso", "--lambda-ratio", ratio) if ratio else ()
    rounds = []
    for _ in range(ROUNDS):
        command = solve(path, *flags, ranks=1)["seconds"]["solve"]
        start = time.perf_counter()
        result = jadmm.lasso(a, b, lambda_ratio=ratio) if ratio else jadmm.basis_pursuit(a, b)
        whole, look, own = time.perf_counter() - start, *map(result.seconds.get, ("load", "solve"))
        rounds.append((command, own, look, whole - look - own))
    return name, *(milliseconds(median(each)) for each in zip(*rounds, strict=True))


def rows(folder: Path) -> Iterator[tuple[str, ...]]:
    for size in ((50, 200, 5), (1000, 4000, 50), (10_000, 20_000, 200)):
        path = generate(folder / "dense.h5", *size)
        at, b = load(path, "At", "b")
        yield row(f"Basis pursuit, {size[0]:,} x {size[1]:,}", path, at.T, b)
    rng = np.random.default_rng(0)
    a = scipy.sparse.random(20_000, 200_000, 1e-3, "csc", rng=rng)
    b = a[:, :500] @ rng.standard_normal(500)
    yield row("Lasso, sparse 20,000 x 200,000", save_sparse(folder / "sparse.h5", a, b), a, b, 0.1)


def main(folder: Path) -> None:
    header = ("Problem", "The command's solve", "The call's solve", "Its look at A", "All else")
    print_table(header, rows(folder))
