"""celer, skglm, scikit-learn and LIBLINEAR, each at the loosest tolerance that reaches our gap.

They are called below their estimators, with no checks of the input, and compiled beforehand.
"""

import multiprocessing
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import celer
import numpy as np
import scipy.sparse
from scipy.special import entr, expit
from skglm import datafits, penalties, solvers
from sklearn.linear_model import LogisticRegression, lasso_path

from problems import Array

GAP = 1e-6
NEAR_GAP = 10 * GAP
MANY = 10**6


@dataclass(frozen=True)
class Fit:
    a: Any  # by columns, dense or sparse
    b: Array
    lambdas: Array  # falling
    logistic: bool = False

    @property
    def alphas(self) -> Array:
        return self.lambdas / len(self.b)

    def gap(self, xs: Array) -> float:
        """The largest of the path, as docs/problems.md defines it. Column k is for lambda k."""
        ax, b = self.a @ xs, self.b[:, None]
        y = b * expit(-b * ax) if self.logistic else b - ax
        y /= np.maximum(1, np.abs(self.a.T @ y).max(axis=0) / self.lambdas)
        loss = np.logaddexp(0, -b * ax) if self.logistic else (b - ax) ** 2 / 2
        dual = entr(b * y) + entr(1 - b * y) if self.logistic else b * y - y**2 / 2
        primal = loss.sum(axis=0) + self.lambdas * np.abs(xs).sum(axis=0)
        return float(np.max(1 - dual.sum(axis=0) / primal))


# Given a tolerance, it returns the solutions, and the gap that it has proved itself, if any.
Peer = Callable[[float], tuple[Array, float]]


def by_celer(fit: Fit, tol: float) -> tuple[Array, float]:
    """Its dual point is extrapolated, and so better than ours from x: its own gap counts too."""
    kind, alphas = ("logreg", fit.lambdas) if fit.logistic else ("lasso", fit.alphas)
    _, xs, gaps = celer.celer_path(fit.a, fit.b, kind, alphas=alphas, tol=tol, max_iter=100)
    return xs, np.inf if fit.logistic else float(np.max(gaps))


def by_skglm(fit: Fit, tol: float, anderson: bool) -> tuple[Array, float]:
    x, ax, xs = np.zeros(fit.a.shape[1]), np.zeros(len(fit.b)), []
    for alpha in fit.alphas:
        kind = solvers.AndersonCD if anderson else solvers.ProxNewton
        solver = kind(tol=tol * alpha, max_iter=100, fit_intercept=False)
        datafit = datafits.Logistic() if fit.logistic else datafits.Quadratic()
        x = solver.solve(fit.a, fit.b, datafit, penalties.L1(alpha), x, ax, run_checks=False)[0]
        xs.append(x.copy())
    return np.column_stack(xs), np.inf


def by_sklearn(fit: Fit, tol: float, gram: bool) -> tuple[Array, float]:
    products = (
        {"precompute": fit.a.T @ fit.a, "Xy": fit.b @ fit.a} if gram else {"precompute": False}
    )
    settings = {"tol": tol, "max_iter": 50_000, "check_input": False, "copy_X": False}
    return lasso_path(fit.a, fit.b, alphas=fit.alphas, **products, **settings)[1], np.inf


def by_liblinear(fit: Fit, rows: Any, tol: float) -> tuple[Array, float]:
    settings = {"solver": "liblinear", "fit_intercept": False, "max_iter": 200, "random_state": 0}
    model = LogisticRegression(l1_ratio=1, C=1 / fit.lambdas[0], tol=tol, **settings)
    return model.fit(rows, fit.b).coef_.T, np.inf


def peers_for(fit: Fit) -> Iterator[tuple[str, Peer]]:
    sparse = scipy.sparse.issparse(fit.a)
    yield "skglm", lambda tol: by_skglm(fit, tol, anderson=not fit.logistic)
    yield "celer", lambda tol: by_celer(fit, tol)
    if fit.logistic:
        rows = fit.a.tocsr() if sparse else np.ascontiguousarray(fit.a)
        yield "LIBLINEAR", lambda tol: by_liblinear(fit, rows, tol)
        return
    if not sparse and fit.a.shape[0] > fit.a.shape[1]:
        yield "scikit-learn", lambda tol: by_sklearn(fit, tol, gram=True)
    yield "scikit-learn", lambda tol: by_sklearn(fit, tol, gram=False)


def attempt(fit: Fit, peer: Peer, tol: float, report: Callable[[object], None]) -> None:
    """Reports that the first run has ended; then its gap, and the least seconds of up to five."""
    start = time.perf_counter()
    xs, own_gap = peer(tol)
    seconds = time.perf_counter() - start
    report(None)
    objective = np.sum((fit.a @ xs - fit.b[:, None]) ** 2, axis=0) / 2
    objective += fit.lambdas * np.abs(xs).sum(axis=0)
    gap = min(fit.gap(xs), own_gap * len(fit.b) / objective.min())
    for _ in range(min(4, int(4 / seconds)) if gap <= NEAR_GAP else 0):
        start = time.perf_counter()
        peer(tol)
        seconds = min(seconds, time.perf_counter() - start)
    report((gap, seconds))


def seconds_to_gap(fit: Fit, peer: Peer, limit: float) -> tuple[float, float]:
    """The least seconds to GAP, and to NEAR_GAP. Infinite if a run passes the limit first.

    Only a process of its own lets a run be cut off.
    """
    tol = 1e-4
    gap, loosest, near = np.inf, np.inf, np.inf
    while 1e-14 < tol < 1:
        receiver, sender = multiprocessing.Pipe()
        arguments = (fit, peer, tol, sender.send)
        child = multiprocessing.get_context("fork").Process(target=attempt, args=arguments)
        child.start()
        in_time = receiver.poll(limit)
        if in_time:
            receiver.recv()
            gap, seconds = receiver.recv()
            near = min(near, seconds) if gap <= NEAR_GAP else near
        child.kill()
        child.join()
        if not in_time or (gap > GAP and np.isfinite(loosest)):
            break
        if gap > GAP:
            tol /= float(np.clip(gap / GAP, 2, 100))
            continue
        loosest = min(loosest, seconds)
        if tol < 1e-4 or gap > GAP / 10:
            break
        tol *= 10
    return float(loosest), float(near)


def fastest(fit: Fit, limit: float) -> tuple[str, float]:
    """If none reaches the gap, a near miss stands in; failing that, the limit, with no name."""
    warnings.simplefilter("ignore")
    corner = fit.a[:20, :10]
    corner = corner.copy() if scipy.sparse.issparse(corner) else np.asfortranarray(corner)
    small = Fit(corner, fit.b[:20], fit.lambdas[-1:] / 100, fit.logistic)
    next(peers_for(small))[1](0.1)  # compiles skglm
    best = nearest = ("", limit)
    for name, peer in peers_for(fit):
        seconds, near = seconds_to_gap(fit, peer, min(limit, 0.2 + 1.2 * best[1]))
        if seconds < best[1]:
            best = (name, seconds)
        if near < nearest[1]:
            nearest = (f"{name}, nearly,", near)
    return best if best[0] else nearest
