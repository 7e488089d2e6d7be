"""Problems in blocks, as a user would write them."""

import h5py
import numpy as np
import scipy.sparse


def save_blocks(path, b, blocks):
    """Numbers and text become attributes, and sparse matrices groups as anndata has them."""
    with h5py.File(path, "w") as file:
        file.attrs["problem"], file["b"] = "separable", b
        for number, block in enumerate(blocks):
            group = file.create_group(f"blocks/{number}")
            for name, value in block.items():
                if scipy.sparse.issparse(value):
                    for part in ("data", "indices", "indptr"):
                        group[f"{name}/{part}"] = getattr(value, part)
                    kind = f"{value.format}_matrix"
                    group[name].attrs.update({"encoding-type": kind, "shape": value.shape})
                else:
                    (group if np.ndim(value) else group.attrs)[name] = value
    return path


class Program:
    """Minimise the sum of x_i'H_i x_i / 2 + q_i'x_i. The block `slack` has the matrix -I."""

    def __init__(self, count=3, slack=None, seed=0, m=4, n=3):
        rng = np.random.default_rng(seed)
        self.A = [-np.eye(m) if i == slack else rng.normal(size=(m, n)) for i in range(count)]
        roots = [rng.normal(size=(a.shape[1],) * 2) for a in self.A]
        self.H = [root @ root.T + np.eye(len(root)) for root in roots]
        self.q = [rng.normal(size=len(h)) for h in self.H]
        self.b = rng.normal(size=m) * (slack is None)
        self.N, self.slack = count, slack

    def save(self, path):
        blocks = [
            {"function": "quadratic", "H": h, "q": q}
            | ({"identity": -1} if i == self.slack else {"A": a})
            for i, (a, h, q) in enumerate(zip(self.A, self.H, self.q, strict=True))
        ]
        return save_blocks(path, self.b, blocks)

    def zeros(self):
        return [np.zeros(len(h)) for h in self.H], np.zeros(len(self.b))

    def residual(self, x):
        return sum(a @ own for a, own in zip(self.A, x, strict=True)) - self.b

    def argmin(self, i, beta=0.0, target=0.0, slope=0.0, P=0.0, centre=0.0):
        """Of f_i(u) + slope'u + beta |A_i u - target|^2 / 2 + |u - centre|_P^2 / 2."""
        a = self.A[i]
        P = P * np.eye(a.shape[1]) if np.ndim(P) == 0 else P
        rhs = beta * a.T @ (target + 0 * self.b) + P @ (centre + 0 * self.q[i]) - self.q[i] - slope
        return np.linalg.solve(self.H[i] + beta * a.T @ a + P, rhs)

    def augmented(self, i, x, y, beta, P=0.0):
        """Block i's minimum of the augmented Lagrangian at (x, y), with a proximal term."""
        target = self.A[i] @ x[i] - self.residual(x) + y / beta
        return self.argmin(i, beta, target, P=P, centre=x[i])
