"""Estimators with the scaling and the interface of scikit-learn.

`tol` is the relative duality gap, and `max_iter` counts every inner step. A fit that ends without
its certificate gives a ConvergenceWarning. All but LassoCV's inner fits are kept in `results_`.
"""

import warnings
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import expit

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, MultiOutputMixin, RegressorMixin
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.model_selection import check_cv
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("jadmm's estimators need scikit-learn 1.6 or later") from error

from jadmm._fitting import Penalty, fit, lasso_path
from jadmm._result import Array, Result

if TYPE_CHECKING:
    from typing_extensions import Self


def warn_unless_solved(result: Result) -> None:
    if not result.success:
        message = f"jadmm ended with the status {result.status}, at a gap of {result.gap}"
        warnings.warn(f"{message}; raise max_iter or tol", ConvergenceWarning, stacklevel=4)


def nonnegative(name: str, value: float) -> float:
    if not 0 <= value < np.inf:
        raise ValueError(f"{name} is {value}, but must be zero or positive, and finite")
    return value


class LinearModel(BaseEstimator):
    fit_intercept: bool
    max_iter: int
    tol: float
    threads: int | None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _data(self, X: Any, y: Any, **more: bool) -> Any:
        return validate_data(self, X, y, accept_sparse="csc", dtype=np.float64, **more)

    def _keywords(self) -> Penalty:
        return Penalty(
            intercept=self.fit_intercept,
            nonnegative=getattr(self, "positive", False),
            tol=self.tol,
            max_iter=self.max_iter,
            threads=self.threads,
        )

    def _keep(self, results: list[Result], as_vector: bool) -> None:
        for result in results:
            warn_unless_solved(result)
        which = 0 if as_vector else slice(None)
        self.results_ = results
        self.coef_ = np.array([each.x for each in results])[which]
        self.intercept_ = np.array([each.intercept or 0.0 for each in results])[which]
        self.n_iter_ = max(1, *(each.iterations for each in results))

    def _scores(self, X: Any) -> Array:
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse=("csr", "csc", "coo"), reset=False)
        return np.asarray(X @ self.coef_.T + self.intercept_)


class Regressor(RegressorMixin, LinearModel):
    def predict(self, X: Any) -> Array:
        return self._scores(X)

    def _fit_at(self, X: Any, y: Array, alpha: float, l1_ratio: float) -> None:
        lam, keywords = len(y) * nonnegative("alpha", alpha), self._keywords()
        keywords["l1_ratio"] = l1_ratio
        results = [fit("elastic-net", X, b, lam, **keywords) for b in y.reshape(len(y), -1).T]
        self._keep(results, as_vector=len(results) == 1)
        gaps = [(each.gap or 0) * (each.objective or 0) / len(y) for each in results]
        self.dual_gap_ = np.squeeze(gaps)[()]


class ElasticNet(MultiOutputMixin, Regressor):
    """Minimises |y - Xw - c|^2 / (2 n) + alpha (l1_ratio |w|_1 + (1 - l1_ratio) |w|^2 / 2)."""

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        l1_ratio: float = 0.5,
        fit_intercept: bool = True,
        positive: bool = False,
        max_iter: int = 100_000,
        tol: float = 1e-6,
        threads: int | None = None,
    ) -> None:
        self.alpha, self.l1_ratio, self.positive = alpha, l1_ratio, positive
        self.fit_intercept, self.max_iter, self.tol = fit_intercept, max_iter, tol
        self.threads = threads

    def fit(self, X: Any, y: Any) -> "Self":
        X, y = self._data(X, y, multi_output=True, y_numeric=True)
        self._fit_at(X, y, self.alpha, self.l1_ratio)
        return self


class Lasso(ElasticNet):
    """Minimises |y - Xw - c|^2 / (2 n) + alpha |w|_1, for n samples."""

    l1_ratio = 1.0

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        positive: bool = False,
        max_iter: int = 100_000,
        tol: float = 1e-6,
        threads: int | None = None,
    ) -> None:
        self.alpha, self.fit_intercept, self.positive = alpha, fit_intercept, positive
        self.max_iter, self.tol, self.threads = max_iter, tol, threads


class LassoCV(Regressor):
    """The lasso at the alpha with the least squared error across the folds of `cv`.

    `alphas` is a list, or how many to take from the least that gives w = 0 down to eps times that.
    """

    def __init__(
        self,
        *,
        alphas: Any = 100,
        eps: float = 1e-3,
        cv: Any = None,
        fit_intercept: bool = True,
        positive: bool = False,
        max_iter: int = 100_000,
        tol: float = 1e-6,
        threads: int | None = None,
    ) -> None:
        self.alphas, self.eps, self.cv, self.positive = alphas, eps, cv, positive
        self.fit_intercept, self.max_iter, self.tol = fit_intercept, max_iter, tol
        self.threads = threads

    def _grid(self, X: Any, y: Array) -> Array:
        if not isinstance(self.alphas, Integral):
            return -np.sort([-nonnegative("an alpha", float(alpha)) for alpha in self.alphas])
        if not 0 < self.eps < 1 or int(self.alphas) < 1:
            raise ValueError("eps must be strictly between 0 and 1, and alphas at least 1")
        slopes = X.T @ (y - self.fit_intercept * y.mean()) / len(y)
        largest = max(np.max(slopes if self.positive else np.abs(slopes)), np.finfo(float).eps)
        return np.asarray(np.geomspace(largest, largest * self.eps, int(self.alphas)))

    def _errors(self, X: Any, y: Array, train: Any, test: Any) -> Array:
        """The alphas that a path did not reach have an infinite error."""
        keywords = self._keywords()
        keywords["max_iter"] = self.max_iter * len(self.alphas_)
        path = lasso_path(X[train], y[train], lambdas=len(y[train]) * self.alphas_, **keywords)
        warn_unless_solved(path.results[-1])
        errors = np.mean((X[test] @ path.x.T + path.intercepts - y[test, None]) ** 2, axis=0)
        return np.append(errors, np.full(len(self.alphas_) - len(errors), np.inf))

    def fit(self, X: Any, y: Any) -> "Self":
        X, y = self._data(X, y, y_numeric=True)
        self.alphas_ = self._grid(X, y)
        folds = check_cv(self.cv).split(X, y)
        self.mse_path_ = np.column_stack([self._errors(X, y, *fold) for fold in folds])
        self.alpha_ = float(self.alphas_[np.argmin(self.mse_path_.mean(axis=1))])
        self._fit_at(X, y, self.alpha_, 1.0)
        return self


class SparseLogisticRegression(ClassifierMixin, LinearModel):
    """Minimises C times the sum of the logistic losses, plus |w|_1, as LogisticRegression does.

    If `alpha` is given, it minimises their mean plus alpha |w|_1 instead. The intercept is not
    penalised. More than two classes are fitted one against the rest.
    """

    def __init__(
        self,
        alpha: float | None = None,
        *,
        C: float = 1.0,
        l1_ratio: float = 1.0,
        fit_intercept: bool = True,
        max_iter: int = 100_000,
        tol: float = 1e-6,
        threads: int | None = None,
    ) -> None:
        self.alpha, self.C, self.l1_ratio = alpha, C, l1_ratio
        self.fit_intercept, self.max_iter, self.tol = fit_intercept, max_iter, tol
        self.threads = threads

    def fit(self, X: Any, y: Any) -> "Self":
        X, y = self._data(X, y)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) < 2:
            raise ValueError("y has only one class, and a classifier needs at least two")
        if not self.C > 0:
            raise ValueError(f"C is {self.C}, but must be positive")
        lam = 1 / self.C if self.alpha is None else len(y) * nonnegative("alpha", self.alpha)
        keywords = self._keywords()
        keywords["l1_ratio"] = self.l1_ratio
        chosen = self.classes_[1:] if len(self.classes_) == 2 else self.classes_
        self._keep([fit("logistic", X, y == each, lam, **keywords) for each in chosen], False)
        return self

    def decision_function(self, X: Any) -> Array:
        scores = self._scores(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict_proba(self, X: Any) -> Array:
        scores = self._scores(X)
        chances = expit(np.hstack([-scores, scores]) if scores.shape[1] == 1 else scores)
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))

    def predict(self, X: Any) -> Any:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(1)]
