"""Deng (2014), Figures 4.1 to 4.4, 5.1 and 5.2."""

from pathlib import Path

import numpy as np
from measure import print_table
from numpy.linalg import eigvalsh, norm

from papers.runs import Run, compare, generated, keep, panels, separable
from problems import Array, load

TRIALS = 100
NAMES = ("Prox-JADMM", "VSADMM", "Corr-JADMM")


def first_below(values: Array, level: float) -> str:
    return str(np.argmax(values <= level)) if values.min() <= level else "-"


def exchange(folder: Path) -> None:
    methods = ("prox-jadmm:beta=0.01", "vsadmm:beta=1", "corr-jadmm:beta=0.01")
    means = np.zeros((2, len(methods), 201))
    for seed in range(TRIALS):
        path = generated(folder, "exchange", "--seed", seed)
        c, d = load(path, "C", "d")
        for k, run in enumerate(compare(path, methods, 200)):
            x = run.x.reshape(-1, 100, 100).transpose(1, 2, 0)
            means[0, k] += np.sum((c @ x - d[:, :, None]) ** 2, axis=(0, 1)) / 2 / TRIALS
            means[1, k] += norm(x.sum(axis=0), axis=0) / TRIALS
    figure, axes = panels(1, 2)
    for panel, curves, title in zip(axes, means, ("objective", "residual"), strict=True):
        panel.semilogy(np.arange(1, 201), curves.T[1:], label=NAMES)
        panel.set(xlabel="iteration", title=f"Exchange: {title}")
    axes[0].legend()
    keep(figure, "exchange")
    last = [(name, *(f"{v:.1e}" for v in means[:, k, -1])) for k, name in enumerate(NAMES)]
    print_table(("After 200 iterations", "Objective", "Residual"), last)


def basis_pursuit(folder: Path) -> None:
    iterations, sizes = 500, ("--rows", 300, "--cols", 1000, "--nonzeros", 60)
    figure, axes = panels(1, 2)
    rows = []
    for panel, noise in zip(axes, (0, 1e-3), strict=True):
        errors = np.zeros((TRIALS, len(NAMES), iterations + 1))
        for seed in range(TRIALS):
            path = generated(folder, "basis-pursuit", *sizes, "--noise", noise, "--seed", seed)
            b, best = load(path, "b", "x_true")
            methods = ("prox-jadmm:blocks=100", "vsadmm:blocks=100", "corr-jadmm")
            runs = compare(path, (f"{m}:beta={10 / norm(b, 1)}" for m in methods), iterations)
            errors[seed] = [norm(run.x - best, axis=1) / norm(best) for run in runs]
        means = errors.mean(axis=0)
        panel.semilogy(means.T, label=NAMES)
        panel.set(xlabel="iteration", title=f"Basis pursuit, noise {noise:g}: relative error")
        for name, mean in zip(NAMES, means, strict=True):
            reached = (first_below(mean, level) for level in (1e-1, 1e-2, 1e-3))
            rows.append((name, noise, *reached, f"{mean[-1]:.1e}"))
    axes[0].legend()
    keep(figure, "basis-pursuit")
    print_table(("Method", "Noise", "To 1e-1", "To 1e-2", "To 1e-3", "After 500"), rows)


def elastic_net(folder: Path) -> tuple[Run, float, float, float]:
    """Section 4.4.1. Returns the run, and beta, nu and L."""
    rng = np.random.default_rng(0)
    a = np.linalg.qr(rng.standard_normal((1000, 250)))[0].T
    b = a[:, :25] @ rng.standard_normal(25) + 1e-3 * rng.standard_normal(250)
    alpha, mu = 0.1, 1e-2
    squares = {"H": 2 * alpha * np.eye(1000) + a.T @ a / mu, "q": -b @ a / mu}
    blocks = [{"function": "l1", "identity": -1}, {"function": "quadratic", "identity": 1}]
    path = separable(folder, np.zeros(1000), [blocks[0], {**blocks[1], **squares}])
    return compare(path, ["admm:beta=100"], 2000)[0], 100, 2 * alpha, 2 * alpha + 1 / mu


def distributed_lasso(folder: Path) -> tuple[Run, float, float, float]:
    """Section 4.4.2. Our objective is mu = 0.1 times its own, and so is beta."""
    path = generated(folder, "consensus")
    values = [eigvalsh(part @ part.T) for part in np.hsplit(load(path, "At")[0], 5)]
    return compare(path, ["admm:beta=1:blocks=5"], 500)[0], 1, np.min(values), np.max(values)


def linear_rates(folder: Path) -> None:
    figure, axes = panels(2, 2, height=2.8)
    cases = (("Elastic net", elastic_net, 200), ("Distributed lasso", distributed_lasso, 50))
    rows = []
    for (left, right), (name, make, shown) in zip(axes, cases, strict=True):
        run, beta, nu, smoothness = make(folder)
        first = run.x.shape[1] - run.y.shape[1]  # the variables of |.|_1, which G leaves out
        dx, dy = (run.x - run.x[-1])[: shown + 1], (run.y - run.y[-1])[: shown + 1]
        errors = beta * norm(dx[:, first:], axis=1) ** 2 + norm(dy, axis=1) ** 2 / beta
        rates = (errors[2:] / errors[1:-1])[errors[2:] > 1e-22 * errors[0]]
        bound = 1 / (1 + 2 / (beta / nu + smoothness / beta))
        left.semilogy(errors, label="|u - u*|^2 in G")
        left.semilogy(norm(dx[:, :first], axis=1) ** 2, label="|y - y*|^2")
        left.set(title=name, xlabel="iteration")
        right.plot(np.arange(2, len(rates) + 2), rates, label="observed")
        right.axhline(bound, color="black", linestyle="--", label="Corollary 4.1")
        right.set(title="Q-linear rate", xlabel="iteration")
        rows.append((name, f"{bound:.3f}", f"{rates.max():.3f}", f"{rates[-1]:.3f}"))
    for panel in axes[0]:
        panel.legend()
    keep(figure, "linear-rates")
    print_table(("Problem", "Bound", "Worst rate", "Last rate"), rows)
