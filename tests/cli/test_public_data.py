import numpy as np
import pytest
from harness import highs_optimum, load, public_data, refusal, report, run, save
from scipy.fft import idct

METHODS = ["auto", "prox-jadmm"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ranks", [None, 4])
def test_the_spgl1_demo(method, ranks):
    path = public_data("sparse-recovery/spgl1-demo.mat")
    result = report("solve", path, "--method", method, "--tol", 1e-13, "-o", "s.h5", ranks=ranks)
    assert result["objective"] == pytest.approx(11.844828652748, abs=1e-11)
    run("verify", path, "s.h5")


@pytest.mark.parametrize("method", METHODS)
def test_an_ecg_is_reconstructed_from_random_measurements(method):
    signal = np.loadtxt(public_data("sparse-recovery/ecg-mitbih-208.txt"))[:512]
    signal -= signal.mean()
    basis = idct(np.eye(512), norm="ortho", axis=0)
    sensing = np.random.default_rng(0).standard_normal((256, 512))
    a, b = sensing @ basis, sensing @ signal
    flags = ("--method", method, "--tol", 1e-5, "-o", "s.h5")
    result = report("solve", save("ecg.h5", A=a, b=b), *flags, ranks=2)
    assert result["objective"] == pytest.approx(highs_optimum(a, b), rel=1e-4)
    least_squares = np.linalg.lstsq(sensing, b, rcond=None)[0]
    error = np.linalg.norm(basis @ load("s.h5", "x") - signal)
    assert error < 0.5 * np.linalg.norm(least_squares - signal)


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("riboflavin", 7.1121966062),
        ("leukemia", 0.797101833163),
        ("gasoline", 2492.50083514),
        ("eyedata", 8.17674079506),
    ],
)
def test_wide_real_data(name, optimum, ranks):
    table = np.loadtxt(public_data(f"regression/{name}.csv"), delimiter=",", skiprows=1)
    result = report(
        "solve", save("p.h5", A=table[:, :-1], b=table[:, -1]), "-o", "s.h5", ranks=ranks
    )
    assert result["objective"] == pytest.approx(optimum, rel=1e-6)
    assert np.count_nonzero(load("s.h5", "x")) <= len(table)
    run("verify", "p.h5", "s.h5")


def test_a_real_mat_file_without_a_problem_lists_its_variables():
    assert "/testdouble" in refusal("solve", public_data("formats/testhdf5_7.4_GLNX86.mat"))
