"""Choi and Choi, Figures 1 to 8."""

from pathlib import Path

import numpy as np
from measure import print_table
from numpy.linalg import norm
from scipy.linalg import block_diag
from scipy.optimize import root
from scipy.special import expit

from papers.runs import compare, generated, keep, panels
from problems import Array, load

GAMMAS = (0.1, 0.5, 1.5, 1.9)
CASES = (
    ("block-qp", 3, ("--cols", 40), (0.03, 1, 5, 10)),
    ("block-qp", 10, ("--cols", 60), (1e-5, 0.1, 5, 10)),
    ("resource-allocation", 6, (), (0.03, 1, 5, 10)),
    ("resource-allocation", 20, (), (0.03, 1, 5, 10)),
)
ITERATIONS = 4000


def optimum(problem: str, path: Path) -> tuple[Array, Array]:
    """From the optimality conditions, without jadmm."""
    if problem == "block-qp":
        a, h, q, x = load(path, "A", "H", "q", "x_true")
        return x, np.linalg.lstsq(np.hstack(list(a)).T, block_diag(*h) @ x + q.ravel())[0]
    a, b, c, d = load(path, "a", "b", "c", "d")

    def conditions(u: Array) -> Array:
        x = u[:-1]
        return np.append(a * (x - c) + b * expit(b * (x - d)) - u[-1], x.sum())

    found = root(conditions, np.append(c, 0), method="lm", tol=1e-15).x
    return found[:-1], found[-1:]


def grids(folder: Path) -> None:
    figure, axes = panels(len(CASES), len(GAMMAS), height=2.1)
    rows = []
    for line, (problem, blocks, flags, rhos) in zip(axes, CASES, strict=True):
        path = generated(folder, problem, "--blocks", blocks, *flags)
        x, y = optimum(problem, path)
        fits, best = [], []
        for panel, gamma in zip(line, GAMMAS, strict=True):
            methods = (f"prox-jadmm:tau-bound:beta={rho}:gamma={gamma}" for rho in rhos)
            rates = []
            for rho, run in zip(rhos, compare(path, methods, ITERATIONS), strict=True):
                of_x = norm((run.x - x).reshape(len(run.x), blocks, -1), axis=2).max(axis=1)
                distance = np.maximum(of_x, norm(run.y - y, axis=1))
                logs = np.log(distance[: np.sum(distance > 1e-10)])
                tail = np.arange(len(logs) // 2, len(logs))
                rates.append(np.exp(np.polyfit(tail, logs[tail], 1)[0]))
                fits.append((rates[-1], np.corrcoef(tail, logs[tail])[0, 1] ** 2))
                panel.semilogy(np.exp(logs), label=f"rho {rho:g}")
            panel.set_title(f"{problem}, N {blocks}, gamma {gamma}", fontsize=7)
            best.append(f"{rhos[np.argmin(rates)]:g}")
        line[-1].legend(fontsize=8)
        (least, straightest), (most, _) = np.min(fits, axis=0), np.max(fits, axis=0)
        span = f"{least:.3f} to {most:.6f}"
        rows.append((f"`{problem}`, {blocks}", span, f"{straightest:.3f}", ", ".join(best)))
    keep(figure, "choi")
    print_table(("Problem, N", "Rates", "Least R^2", "Fastest rho, by gamma"), rows)
