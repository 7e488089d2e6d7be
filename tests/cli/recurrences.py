"""The papers' algorithms in their own variables, on a Program. Each yields x and our y."""

from itertools import count

import numpy as np
from numpy.linalg import norm, solve
from scipy.linalg import block_diag


def gram(a):
    return a.T @ a


def blend(old, new, t):
    return [u + t * (v - u) for u, v in zip(old, new, strict=True)]


def images(p, x, other):
    return [a @ (u - v) for a, u, v in zip(p.A, x, other, strict=True)]


def jacobi_step(p, x, y, beta, gamma=1, term=lambda a, beta: 0.0):
    x = [p.augmented(i, x, y, beta, term(p.A[i], beta)) for i in range(p.N)]
    return x, y - gamma * beta * p.residual(x)


def jacobi_proximal(p, beta, gamma=1, term=lambda a, beta: 0.0, decay=1):
    """Deng, Algorithms 5 and 6; with the first update of Lenoir and Mahey, 4.2.4."""
    x, y = p.zeros()
    for t in count(1):
        x, y = jacobi_step(p, x, y, beta, gamma, term)
        beta *= decay if t % 10 == 0 else 1
        yield x, y


def adaptive(p, beta, gamma, tau):
    """Deng, section 5.3.3 with (5.38), for P_i = tau I."""
    x, y = p.zeros()
    while True:
        new, y_new = jacobi_step(p, x, y, beta, gamma, lambda a, _, tau=tau: tau)
        moved, dy = images(p, x, new), y - y_new
        h = tau * norm(np.hstack(x) - np.hstack(new)) ** 2 + beta * norm(moved) ** 2
        h += (2 - gamma) / (beta * gamma**2) * dy @ dy + 2 / gamma * dy @ sum(moved)
        x, y, tau = (new, y_new, tau) if h > 0 else (x, y, 2 * tau)
        yield x, y


def gauss_seidel(p, beta, gamma=1, terms=None):
    """Deng, Algorithm 4; with two blocks and terms, Algorithm 2."""
    x, y = p.zeros()
    while True:
        for i in range(p.N):
            x[i] = p.augmented(i, x, y, beta, terms[i] if terms else 0.0)
        y = y - gamma * beta * p.residual(x)
        yield x, y


def variable_splitting(p, beta):
    """Deng, Algorithm 3."""
    x, ys = p.zeros()[0], np.zeros((p.N, len(p.b)))
    while True:
        z = np.array([p.A[i] @ x[i] for i in range(p.N)]) - p.b / p.N - ys / beta
        z -= z.mean(axis=0)
        x = [p.argmin(i, beta, z[i] + p.b / p.N + ys[i] / beta) for i in range(p.N)]
        ys -= beta * (np.array([p.A[i] @ x[i] for i in range(p.N)]) - z - p.b / p.N)
        yield x, ys.mean(axis=0)


def sala(p, penalty, alpha=0):
    """Lenoir and Mahey, Algorithm 6; with the second update of their 4.2.4."""
    u, shares, last = p.zeros()[1], np.zeros((p.N, len(p.b))), None
    while True:
        x = [p.argmin(i, penalty, p.b / p.N - shares[i], p.A[i].T @ u) for i in range(p.N)]
        g = np.array([p.A[i] @ x[i] for i in range(p.N)]) - p.b / p.N
        shares, u = g.mean(axis=0) - g, u + penalty * g.mean(axis=0)
        delta = norm(np.hstack([p.H[i] @ x[i] + p.q[i] + p.A[i].T @ u for i in range(p.N)]))
        now = np.array([norm(g.sum(axis=0)), delta])
        primal_rate, dual_rate = now / (now if last is None else last)
        penalty, last = penalty * (primal_rate / dual_rate) ** alpha, now
        yield x, -u


def corrected(p, beta, alpha=None):
    """Deng, (5.68), with the step that Börgens and Kanzow quote in their section 7.2."""
    x, y = p.zeros()
    while True:
        new, y_new = jacobi_step(p, x, y, beta)
        moved, dy = images(p, x, new), y - y_new
        length = beta * (norm(moved) ** 2 + norm(sum(moved)) ** 2) + dy @ dy / beta
        *x, y = blend([*x, y], [*new, y_new], alpha or 1 + 2 * dy @ sum(moved) / length)
        yield x, y


def parallel_splitting(p, beta, gamma, partially):
    """He, (2.1) and (2.14), or (3.1) and (3.12)."""
    x, y = p.zeros()
    while True:
        if partially:
            x[0] = p.augmented(0, x, y, beta)
        new = x[:partially] + [p.augmented(i, x, y, beta) for i in range(partially, p.N)]
        moved, dy = images(p, x, new), beta * p.residual(new)
        length = beta * norm(moved) ** 2 + dy @ dy / beta
        *x, y = blend([*x, y], [*new, y - dy], gamma * (length + dy @ sum(moved)) / length)
        yield x, y


def regularized(p, beta, gamma, rho=1, halpern=False):
    """Börgens and Kanzow, Algorithm 3.1 with Remark 4.7, or 5.1."""
    x, mu = p.zeros()
    for k in count(2):
        rest = [p.A[i] @ x[i] - p.residual(x) for i in range(p.N)]
        new = [p.argmin(i, beta, rest[i], p.A[i].T @ mu, beta * gamma, x[i]) for i in range(p.N)]
        new.append(mu + beta * p.residual(new))
        *x, mu = [(1 - 1 / k) * w for w in new] if halpern else blend([*x, mu], new, rho)
        yield x, -mu


def twisted(p, beta, gamma):
    """Börgens and Kanzow, Remark 3.2 (e), where the later blocks must see the new multiplier."""
    x, mu = p.zeros()
    while True:
        x[0] = p.augmented(0, x, -mu, beta)
        mu = mu + beta * p.residual(x)
        x[1:] = [p.augmented(i, x, -mu, beta, beta * gamma) for i in range(1, p.N)]
        yield x, -mu


def dual_decomposition(p, step):
    y = p.zeros()[1]
    while True:
        x = [p.argmin(i, slope=-p.A[i].T @ y) for i in range(p.N)]
        y = y - step * p.residual(x)
        yield x, y


def multipliers(p, beta):
    a, y = np.hstack(p.A), p.zeros()[1]
    while True:
        x = solve(block_diag(*p.H) + beta * gram(a), a.T @ (y + beta * p.b) - np.hstack(p.q))
        y = y - beta * (a @ x - p.b)
        yield [x], y


def m_model(p, penalty, first_penalty, proximal=0.0):
    """Lenoir and Mahey, Algorithms 7, 8 and 10, for f(x) + g(z) with Mx - z = 0."""
    (x, z), u = p.zeros()
    while True:
        x = p.argmin(0, first_penalty, z, -p.A[0].T @ u, proximal, x)
        z = p.argmin(1, penalty, -p.A[0] @ x, u, proximal, z)
        u = u - penalty * (p.A[0] @ x - z)
        yield [x, z], u


def chambolle_pock(p, step, mu):
    """Lenoir and Mahey, Algorithm 9, from its dual step on. Block 0 is g, and block 1 is f."""
    (_, x), y = p.zeros()
    inverse = np.linalg.inv(p.H[0])  # g*(y) = (y - q)' H^-1 (y - q) / 2
    while True:
        new = solve(inverse + np.eye(len(y)) / mu, inverse @ p.q[0] + y / mu + p.A[1] @ x)
        x, y = p.argmin(1, P=1 / step, centre=x - step * p.A[1].T @ (2 * new - y)), new
        yield [inverse @ (y - p.q[0]), x], -y


def resolvents(p):
    """Of the subdifferential of f, and of the normal cone of Ax = b."""
    a, h, q = np.hstack(p.A), block_diag(*p.H), np.hstack(p.q)
    return (
        lambda s, step: solve(np.eye(len(q)) + step * h, s - step * q),
        lambda s: s - np.linalg.pinv(a) @ (a @ s - p.b),
        np.zeros(len(q)),
    )


def forward_backward(p, step):
    """Lenoir and Mahey, (7)."""
    _, project, x = resolvents(p)
    while True:
        x = project(x - step * (block_diag(*p.H) @ x + np.hstack(p.q)))
        yield [x], None


def double_backward(p, step):
    """Their (6)."""
    prox, project, x = resolvents(p)
    for t in count():
        x = project(prox(x, step / (1 + t // 10)))
        yield [x], None


def rachford(p, step, averaged):
    """Their Algorithms 1 and 2."""
    prox, project, x = resolvents(p)
    y = 0 * x
    while True:
        half = prox(x + step * y, step)
        y_half = (x - half) / step + y
        new = project(half - step * y_half)
        x, y = blend([x, y], [new, (new - half) / step + y_half], 0.5 if averaged else 1)
        yield [half], None


def proximal_decomposition(p, step):
    """Their section 2.2.4 for the model (P0), with b = 0."""
    prox, project, x = resolvents(p)
    y = 0 * x
    while True:
        half = prox(x + step * y, step)
        y_half = (x - half) / step + y
        x, y = project(half), y_half - project(y_half)
        yield [half], None
