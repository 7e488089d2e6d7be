"""Seeded models, and their objectives and optima by NumPy and SciPy alone."""

from dataclasses import dataclass

import numpy as np
import zoo
from scipy.optimize import linprog, minimize
from scipy.special import expit, huber

NAMES = ("basis-pursuit", "bpdn", "lasso", "elastic-net", "ridge", "logistic", "lad", "huber")
NAMES += ("group-lasso",)


@dataclass
class Model:
    name: str
    a: np.ndarray
    b: np.ndarray
    flags: list
    weights: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    sigma: float = 0
    groups: np.ndarray | None = None

    @property
    def intercept(self):
        return "--intercept" in self.flags

    def factors(self, lam):
        """Of |x_j|, and of its square over two."""
        unit = self.a.std(axis=0) if "--standardize" in self.flags else np.ones(self.a.shape[1])
        unit = np.where(unit > 1e-13 * abs(self.a.mean(axis=0)), unit, 1)
        part = {"elastic-net": 0.5, "ridge": 0}.get(self.name, 1)
        weights = self.weights * (1 if self.name in NAMES[:2] else lam or 0)
        return weights * part * unit, weights * (1 - part) * unit**2

    def loss(self, fit):
        """And its gradient."""
        r = fit - self.b
        if self.name == "logistic":
            sign = np.where(self.b == self.b.max(), 1, -1)
            return np.logaddexp(0, -sign * fit).sum(), -sign * expit(-sign * fit)
        if self.name == "huber":
            return huber(1, r).sum(), r.clip(-1, 1)
        return {"basis-pursuit": 0, "bpdn": 0, "lad": abs(r).sum()}.get(self.name, r @ r / 2), r

    def objective(self, lam, x, c):
        absolute, quadratic = self.factors(lam)
        groups = np.arange(len(x)) if self.groups is None else self.groups
        sizes = np.sqrt(np.bincount(groups, (absolute * x) ** 2))
        return self.loss(self.a @ x + c)[0] + sizes.sum() + quadratic @ x**2 / 2

    def rival(self, lam):
        """An objective that SciPy reaches, with x = p - q."""
        (m, n), (absolute, quadratic) = self.a.shape, self.factors(lam)
        bounds = [
            *zip(self.lower.clip(0), self.upper.clip(0), strict=True),
            *zip((-self.upper).clip(0), (-self.lower).clip(0), strict=True),
            (-np.inf, np.inf) if self.intercept else (0, 0),
        ]
        if self.name in ("basis-pursuit", "lad"):
            slack = np.eye(m, m * (self.name == "lad"))
            cost = np.r_[absolute, absolute, 0, np.ones(2 * slack.shape[1])]
            rows = np.c_[self.a, -self.a, np.ones(m), slack, -slack]
            bounds += [(0, None)] * (2 * slack.shape[1])
            return linprog(cost, A_eq=rows, b_eq=self.b, bounds=bounds).fun

        def value(v):
            x = v[:n] - v[n:-1]
            loss, slope = self.loss(self.a @ x + v[-1])
            gradient = self.a.T @ slope + quadratic * x
            sizes = pulls = absolute * (v[:n] + v[n:-1])
            if self.groups is not None:
                sizes = np.sqrt(np.bincount(self.groups, sizes**2))
                pulls = absolute * (pulls + 1e-300) / (sizes[self.groups] + 1e-300)
            else:
                pulls = absolute
            total = loss + sizes.sum() + quadratic @ x**2 / 2
            return total, np.r_[pulls + gradient, pulls - gradient, slope.sum()]

        options = {"ftol": 1e-15, "maxiter": 300}
        return minimize(value, np.zeros(2 * n + 1), jac=True, bounds=bounds, options=options).fun


def model(name, kind, seed):
    rng = np.random.default_rng([seed, *name.encode(), *kind.encode()])
    m, n = rng.integers(12, 60), rng.choice([5, 30, 150])
    a = zoo.MATRICES[kind](rng, m, n)
    x = rng.uniform(0.2, 1, n) * (rng.random(n) < 0.2)
    x[0] = 0.5
    noise = 0.1 * (np.std(a @ x) or 1) * rng.standard_normal(m) * (name != "basis-pursuit")
    b = a @ x + noise
    made = Model(
        name, a, b, ["--problem", name], np.ones(n), np.full(n, -np.inf), np.full(n, np.inf)
    )
    if name == "logistic":
        made.b = 1.0 * (np.argsort(np.argsort(b)) >= m // 2)
    if name == "bpdn":
        made.sigma = np.linalg.norm(noise)
        made.flags += ["--sigma", made.sigma]
    elif name == "ridge":
        made.flags += ["--lambda", 0.01 * np.mean(a**2)]
    elif name != "basis-pursuit" and (name not in ("lad", "huber") or 2 * n > m or seed % 2):
        made.flags += ["--lambda-ratio", rng.choice([0.3, 0.03, 0.003])]

    made.flags += [flag for flag in ("--intercept", "--standardize") if rng.random() < 0.4]
    penalised = name in NAMES[:2] or any("--lambda" in str(w) for w in made.flags)
    if rng.random() < 0.4 and penalised:
        made.weights = rng.uniform(0.5, 2, n)
        made.weights[-1] = 0 if name != "logistic" else 1  # it might separate the classes
        made.flags += ["--weights", ",".join(map(str, made.weights))]
    if (bounds := rng.random()) < 0.2:
        made.lower[:] = 0
        made.flags += ["--nonnegative"]
    elif bounds < 0.4 and name != "group-lasso":
        made.lower[:], made.upper[:] = -0.1, 1
        made.lower[0] = 0.25
        made.flags += ["--lower=" + ",".join(map(str, made.lower)), "--upper", 1]
    if name == "group-lasso":
        made.groups = rng.integers(n // 3 + 1, size=n)
        made.flags += ["--groups", ",".join(map(str, made.groups))]
    return made
