"""Börgens and Kanzow (2017), Table 1 and Figures 5 and 6."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.fft
from measure import print_table
from numpy.linalg import norm

from papers.runs import compare, generated, keep, panels
from problems import Array, save

THEIR_ITERATIONS = {
    0.042: (28, 63, 289),
    0.025: (28, 62, 250),
    0.013: (28, 63, 284),
    0.0042: (28, 64, 302),
    0.0013: (28, 64, 308),
}
LIMIT = 20_000


def exact(x: Array, y: Array) -> Array:
    return 1 + x**2 + 2 * y**2


def subdomains(x: Array, half: int) -> Array:
    """The values at all nodes of the four, with the boundary's."""
    y, z = np.mgrid[: 2 * half + 1, : 2 * half + 1] / (2 * half)
    parts = []
    for k, own in enumerate(x.reshape(4, half, half)):
        i, j = divmod(k, 2)
        part = exact(z, y)[i * half :, j * half :][: half + 1, : half + 1]
        part[1 - i :, 1 - j :][:half, :half] = own
        parts.append(part)
    return np.array(parts)


def their_measure(now: Array, before: Array, h: float) -> float:
    """The largest step in a subdomain and jump along an edge, in L^2 by the trapezoidal rule."""
    steps = np.trapezoid(np.trapezoid((now - before) ** 2, dx=h), dx=h)
    jumps = [now[k, :, -1] - now[k + 1, :, 0] for k in (0, 2)]
    jumps += [now[k, -1] - now[k + 2, 0] for k in (0, 1)]
    return float(np.sqrt(max(np.max(steps), np.max(np.trapezoid(np.square(jumps), dx=h)))))


def error(parts: Array, half: int) -> float:
    """In L^2, by the midpoints of each triangle's edges."""
    squares = []
    for k, u in enumerate(parts):
        y, x = np.mgrid[:half, :half] + half * np.reshape(divmod(k, 2), (2, 1, 1))
        for i, j in ((0, 1), (1, 0), (1, 1)):
            middle = (u[:half, :half] + u[i:, j:][:half, :half]) / 2
            squares.append((middle - exact((x + j / 2) / half / 2, (y + i / 2) / half / 2)) ** 2)
    return float(np.sqrt(np.mean(squares)))


def mesh_row(folder: Path, edge: float) -> Iterator[str]:
    half = round(np.sqrt(2) / edge / 2)
    path = generated(folder, "poisson", "--cols", 2 * half)
    # Beyond 80, the iterates of the finest mesh would fill the memory.
    (run,) = compare(path, ["regularized-jacobi:beta=1:tau=5.7"], 80 if half > 500 else 450)
    k, measure = 0, np.inf
    for level, theirs in zip((1e-2, 1e-3, 1e-4), THEIR_ITERATIONS[edge], strict=True):
        while measure > level and k + 1 < len(run.x):
            k += 1
            now, before = subdomains(run.x[k], half), subdomains(run.x[k - 1], half)
            measure = their_measure(now, before, 0.5 / half)
        yield f"{k} ({theirs}), {error(now, half):.1e}" if measure <= level else "not run"


def mesh_table(folder: Path) -> None:
    rows = ((edge, *mesh_row(folder, edge)) for edge in THEIR_ITERATIONS)
    print_table(("Longest edge", "To 1e-2", "To 1e-3", "To 1e-4"), rows)


def recovery_problems() -> Iterator[tuple[Array, Array]]:
    """Columns of unit length, from three kinds of matrix, and an x that they recover."""
    for seed in range(30):
        rng = np.random.default_rng(seed)
        m, n = ((32, 96), (48, 192))[seed % 2]
        cosines = scipy.fft.dct(np.eye(n), axis=0)[rng.choice(n, m, replace=False)]
        a = (rng.standard_normal((m, n)), rng.choice([-1.0, 1.0], (m, n)), cosines)[seed % 3]
        x = np.zeros(n)
        x[rng.choice(n, m // 8, replace=False)] = rng.standard_normal(m // 8)
        yield a / norm(a, axis=0), x


def six_methods(a: Array) -> dict[str, str]:
    """As in their section 7.2. Each takes beta, and tau in units of that."""
    n, products = a.shape[1], a.T @ a
    gamma = 1.1 * norm(products - np.diag(np.diag(products)), np.inf)
    by_gram = "prox-jadmm:fixed-tau:proximal=gram"
    return {
        "1 regularized": f"regularized-jacobi {gamma}",
        "2 A'A term": f"{by_gram} {n - 1}",
        "3 constant correction": "corrected-jacobi-constant",
        "4 twisted": f"twisted-admm {gamma}",
        "5 thesis's bound": f"{by_gram}:gamma=0.7 {1.1 * (n / 1.3 - 1)}",
        "6 dynamic correction": "corrected-jacobi",
    }


def iterations(folder: Path, a: Array, x: Array, name: str, beta: float, limit: int) -> float:
    method, *tau = six_methods(a)[name].split()
    method += f":beta={beta}" + "".join(f":tau={beta * float(value)}" for value in tau)
    (run,) = compare(save(folder / "problem.h5", a, a @ x), [method], limit, tol=1e-7)
    near = np.abs(run.x - x).max(axis=1) <= 1e-4
    return float(np.argmax(near)) if near.any() else np.inf


def profiles(folder: Path) -> None:
    problems = list(recovery_problems())
    names = list(six_methods(problems[0][0]))

    def cost(name: str, beta: float) -> float:
        counts = [iterations(folder, *problem, name, beta, 4000) for problem in problems[:6]]
        return float(np.log(np.minimum(counts, 8000)).sum())

    betas = {
        name: min((10 ** (k / 2) for k in range(-4, 5)), key=lambda b: cost(name, b))
        for name in names
    }
    counts = np.array(
        [[iterations(folder, *p, n, betas[n], LIMIT) for p in problems] for n in names]
    )
    figure, axes = panels(1, 2)
    factors = np.geomspace(1, 300, 400)
    for panel, shown in zip(axes, (5, 6), strict=True):
        ratios = counts[:shown] / np.minimum(counts[:shown].min(axis=0), LIMIT)
        panel.semilogx(
            factors, np.mean(ratios <= factors[:, None, None], axis=2), label=names[:shown]
        )
        panel.set(
            xlabel="iterations over the best", ylabel="share solved", title=f"{shown} methods"
        )
    axes[0].legend(*axes[1].get_legend_handles_labels(), loc="lower right")
    keep(figure, "profiles")
    rows = [
        (name, f"{betas[name]:.2g}", np.isfinite(own).sum(), f"{np.median(own):,.0f}")
        for name, own in zip(names, counts, strict=True)
    ]
    print_table(("Method", "beta", f"Solved, of {len(problems)}", "Median iterations"), rows)
