"""Seeded problems of many shapes and conditionings, all with a solution."""

import numpy as np
from scipy.fft import dct
from scipy.signal import lfilter


def graded(rng, m, n, decades):
    size = min(m, n)
    left = np.linalg.qr(rng.standard_normal((m, size)))[0]
    right = np.linalg.qr(rng.standard_normal((n, size)))[0]
    return left * np.logspace(0, -decades, size) @ right.T


def with_copies(rng, m, n):
    a = rng.standard_normal((m, n))
    return a[rng.integers(m, size=m)][:, rng.integers(n, size=n)] * rng.choice([-1, 1, 0], n)


def rescaled(rng, m, n):
    return (
        10 ** rng.uniform(-3, 3, (m, 1)) * rng.standard_normal((m, n)) * 10 ** rng.uniform(-3, 3, n)
    )


def cosines(rng, m, n):
    return dct(np.eye(max(m, n)), norm="ortho")[rng.permutation(max(m, n))[:m], :n]


def blur(_rng, m, n):
    return np.exp(-0.5 * (m * np.subtract.outer(np.linspace(0, 1, m), np.linspace(0, 1, n))) ** 2)


def low_rank(rng, m, n):
    return rng.standard_normal((m, m // 3 + 1)) @ rng.standard_normal((m // 3 + 1, n))


MATRICES = {
    "gaussian": lambda rng, m, n: rng.standard_normal((m, n)),
    "signs": lambda rng, m, n: rng.choice([-1.0, 1.0], (m, n)),
    "bits": lambda rng, m, n: rng.choice([0.0, 1.0], (m, n)),
    "sparse": lambda rng, m, n: 1.0 * (rng.random((m, n)) < 3 / (m + 3)),
    "offset": lambda rng, m, n: 100 + rng.standard_normal((m, n)),
    "heavy": lambda rng, m, n: rng.standard_cauchy((m, n)),
    "chain": lambda rng, m, n: lfilter([1], [1, -0.98], rng.standard_normal((m, n))),
    "smooth": lambda rng, m, n: lfilter([1], [1, -0.98], rng.standard_normal((m, n)), axis=0),
    "graded": lambda rng, m, n: graded(rng, m, n, 5),
    "copies": with_copies,
    "rescaled": rescaled,
    "cosines": cosines,
    "blur": blur,
    "low_rank": low_rank,
}


def problem(kind, seed, most_rows=60):
    rng = np.random.default_rng([seed, *kind.encode()])
    m = int(rng.integers(2, most_rows))
    n = max(2, int(m * rng.choice([0.5, 1, 1.2, 2, 4, 30])))
    a = MATRICES[kind](rng, m, n)
    count = int(np.clip(m * rng.choice([0.05, 0.15, 0.3, 0.5, 2]), 1, n))
    values = [
        rng.standard_normal(count),
        rng.choice([-1.0, 1.0], count),
        rng.choice([-1.0, 1.0], count) * 10 ** rng.uniform(-6, 0, count),
    ][rng.integers(3)]
    return a, a[:, rng.choice(n, count, replace=False)] @ values
