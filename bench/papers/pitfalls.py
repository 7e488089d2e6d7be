"""Where plain splitting diverges, and where it spirals."""

from pathlib import Path

import numpy as np
from measure import print_table

from papers.runs import compare, keep, panels, separable


def divergence(folder: Path) -> None:
    """The columns of Chen, He, Ye and Yuan (2016), with b = (1, 2, 4); and three equal ones."""
    columns = np.array([[1, 1, 1], [1, 1, 2], [1, 2, 2.0]])
    problems = {
        "Three columns, f = 0": (
            [1, 2, 4.0],
            [{"function": "zero", "A": a} for a in columns[..., None]],
        ),
        "x_1 + x_2 + x_3 = 1, f = x^2 / 20": (
            [1.0],
            [{"function": "penalty", "quadratic": 0.1, "identity": 1}] * 3,
        ),
    }
    methods = ("gauss-seidel", "jacobi", "prox-jadmm")
    rows = []
    for name, problem in problems.items():
        runs = compare(separable(folder, *problem), (f"{m}:beta=1" for m in methods), 10**5, 1e-6)
        rows.append((name, *(f"`{run.status}` at {len(run.x) - 1:,}" for run in runs)))
    print_table(("Problem", *methods), rows)


def spiral(folder: Path) -> None:
    """Minimise |x| subject to x = 1, whose multiplier is 1."""
    path = separable(folder, [1.0], [{"function": "l1", "identity": 1}])
    names = ("plain steps", "Halpern's, restarted every 80")
    methods = ("regularized-jacobi", "halpern-jacobi:restart-every=80")
    runs = compare(path, (f"{method}:beta=0.05:tau=20" for method in methods), 1000)
    figure, (plane, errors) = panels(1, 2, height=3.8)
    for name, run in zip(names, runs, strict=True):
        plane.plot(run.x, run.y, linewidth=1, label=name)
        errors.semilogy(np.hypot(run.x - 1, run.y - 1), label=name)
    plane.set(xlabel="x", ylabel="y", aspect="equal", title="The iterates")
    errors.set(xlabel="iteration", title="Distance to the solution")
    errors.legend()
    keep(figure, "spiral")
