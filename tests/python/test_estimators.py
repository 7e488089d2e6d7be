import jadmm
import numpy as np
import pytest
from sklearn import linear_model
from sklearn.datasets import load_iris, make_regression
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import check_estimator

X, Y = make_regression(60, 25, n_informative=4, noise=5, bias=3, random_state=0)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("name", ["Lasso", "LassoCV", "ElasticNet", "SparseLogisticRegression"])
def test_each_passes_the_checks_of_scikit_learn(name):
    assert any(each["status"] == "passed" for each in check_estimator(getattr(jadmm, name)()))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("Lasso", {"alpha": 0.7}),
        ("Lasso", {"positive": True, "fit_intercept": False}),
        ("ElasticNet", {"alpha": 0.3, "l1_ratio": 0.8}),
        ("LassoCV", {"cv": 3}),
    ],
)
def test_the_regressors_have_the_scaling_of_scikit_learn(name, settings):
    ours = getattr(jadmm, name)(**settings, tol=1e-12).fit(X, Y)
    theirs = getattr(linear_model, name)(**settings, tol=1e-12, max_iter=10**5).fit(X, Y)
    assert ours.coef_ == pytest.approx(theirs.coef_, abs=1e-4)
    assert ours.predict(X) == pytest.approx(theirs.predict(X), abs=1e-3)
    if name == "LassoCV":
        assert ours.mse_path_ == pytest.approx(theirs.mse_path_, rel=1e-4)


def test_the_classifier_meets_the_optimality_conditions_of_its_scaling():
    data, classes = load_iris(return_X_y=True)
    labels = np.array(["no", "yes"])[(classes == 2).astype(int)]
    for model in (
        jadmm.SparseLogisticRegression(C=0.5, tol=1e-10),
        jadmm.SparseLogisticRegression(alpha=2 / 150, tol=1e-10),
    ):
        errors = (labels == "yes") - model.fit(data, labels).predict_proba(data)[:, 1]
        slopes, w = 0.5 * errors @ data, model.coef_[0]
        assert slopes[w != 0] == pytest.approx(np.sign(w[w != 0]), abs=1e-3)
        assert np.abs(slopes).max() < 1.001 and abs(errors.sum()) < 1e-6


def test_a_fit_without_its_certificate_warns():
    with pytest.warns(ConvergenceWarning, match="iteration_limit"):
        jadmm.Lasso(0.01, max_iter=1).fit(X, Y)
