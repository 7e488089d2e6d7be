"""The papers' methods: their recurrences, their lemmas, and what they refuse."""

import csv
from itertools import islice

import h5py
import numpy as np
import pytest
import recurrences as paper
from blocks import Program, save_blocks
from harness import generate, load, refusal, report, run
from numpy.linalg import norm
from recurrences import gram
from scipy.linalg import block_diag

STEPS = 14
THREE, FOUR, G_LAST, G_FIRST = Program(), Program(4), Program(2, slack=1), Program(2, slack=0)
TWO = Program(2)
A, H, I3 = TWO.A[1], TWO.H[1], np.eye(3)


def jacobi(term):
    return paper.jacobi_proximal(THREE, 0.7, 1.3, term)


def generalized(term):
    return paper.gauss_seidel(TWO, 0.7, 1.3, [0.0, term])


FIXED = "prox-jadmm:beta=0.7:gamma=1.3:fixed-tau:tau=9:proximal="
ADMM = "admm:beta=0.7:gamma=1.3:tau=20:proximal="
BOUND = "prox-jadmm:beta=0.7:gamma=1.3:tau-bound:proximal=gram"
RECURRENCES = [
    (THREE, "jacobi:beta=0.2", paper.jacobi_proximal(THREE, 0.2)),
    (THREE, FIXED + "identity", jacobi(lambda a, _: 9.0)),
    (THREE, FIXED + "linear", jacobi(lambda a, beta: 9 * I3 - beta * gram(a))),
    (THREE, FIXED + "gram", jacobi(lambda a, _: 9 * gram(a))),
    (THREE, BOUND, jacobi(lambda a, beta: 1.01 * beta * (3 / 0.7 - 1) * gram(a))),
    (THREE, "jacobi-proximal:beta=5:gamma=1.5:tau=0.5", paper.adaptive(THREE, 5, 1.5, 0.5)),
    (THREE, "jacobi:beta=0.2:penalty-update=decay", paper.jacobi_proximal(THREE, 0.2, decay=0.8)),
    (THREE, "gauss-seidel:beta=0.7", paper.gauss_seidel(THREE, 0.7)),
    (THREE, "vsadmm:beta=0.7", paper.variable_splitting(THREE, 0.7)),
    (THREE, "sala:beta=0.7", paper.sala(THREE, 0.7)),
    (THREE, "sala:beta=0.7:penalty-update=balance", paper.sala(THREE, 0.7, alpha=0.5)),
    (THREE, "corr-jadmm:beta=0.7", paper.corrected(THREE, 0.7)),
    (THREE, "corrected-jacobi-constant:beta=2", paper.corrected(THREE, 2, 1.999 * (1 - 0.75**0.5))),
    (THREE, "fully-parallel:beta=2:relaxation=1.5", paper.parallel_splitting(THREE, 2, 1.5, 0)),
    (THREE, "regularized-jacobi:beta=2:tau=8:relaxation=1.4", paper.regularized(THREE, 2, 4, 1.4)),
    (THREE, "halpern:beta=2:tau=8", paper.regularized(THREE, 2, 4, halpern=True)),
    (THREE, "twisted-admm:beta=2:tau=8", paper.twisted(THREE, 2, 4)),
    (THREE, "dual-decomposition:beta=0.1", paper.dual_decomposition(THREE, 0.1)),
    (THREE, "multipliers:beta=0.3:inner-tol=1e-10", paper.multipliers(THREE, 0.3)),
    (THREE, "forward-backward:tau=8", paper.forward_backward(THREE, 1 / 8)),
    (THREE, "double-backward:tau=8", paper.double_backward(THREE, 1 / 8)),
    (THREE, "peaceman-rachford:tau=8", paper.rachford(THREE, 1 / 8, averaged=False)),
    (THREE, "douglas-rachford:tau=8", paper.rachford(THREE, 1 / 8, averaged=True)),
    (FOUR, "partially-parallel:beta=2:relaxation=1.5", paper.parallel_splitting(FOUR, 2, 1.5, 1)),
    (TWO, "generalized-admm:beta=0.7:gamma=1.3", generalized(0.0)),
    (TWO, ADMM + "linear", generalized(20 * I3 - 0.7 * gram(A))),
    (TWO, ADMM + "gradient", generalized(20 * I3 - H - 0.7 * gram(A))),
    (TWO, ADMM + "diagonal", generalized(20 * I3 * gram(A) - 0.7 * gram(A))),
    (G_LAST, "admm:beta=0.7", paper.m_model(G_LAST, 0.7, 0.7)),
    (G_LAST, "inexact-admm:beta=0.7", paper.m_model(G_LAST, 0.7, 0.7)),
    (G_LAST, "prox-admm:beta=0.7:tau=2", paper.m_model(G_LAST, 0.7, 0.7, 2.0)),
    (G_LAST, "fb-m:beta=0.2", paper.m_model(G_LAST, 0.2, 0)),
    (G_LAST, "proximal-decomposition:tau=8", paper.proximal_decomposition(G_LAST, 1 / 8)),
    (G_FIRST, "chambolle-pock:beta=0.7:tau=20", paper.chambolle_pock(G_FIRST, 1 / 20, 0.7)),
]
EXPECTED = {
    method: [(np.hstack(x), y) for x, y in islice(steps, STEPS)] for _, method, steps in RECURRENCES
}


def iterates(path, methods, *flags, steps=STEPS, ranks=None):
    limits = ("--keep-iterates", "--max-iter", steps, "--tol", 1e-300, "-o", "h.h5")
    run("compare", path, "--methods", ",".join(methods), *limits, *flags, ranks=ranks)
    return [[load("h.h5", f"runs/{k}/iterates/{v}") for v in "xy"] for k in range(len(methods))]


def names():
    return [method["name"] for method in report("methods")["methods"]]


@pytest.mark.parametrize("ranks", [None, 3])
def test_each_method_follows_its_papers_own_recurrence(ranks):
    for program in (THREE, FOUR, TWO, G_LAST, G_FIRST):
        methods = [method for own, method, _ in RECURRENCES if own is program]
        found = iterates(program.save("p.h5"), methods, ranks=ranks)
        for method, (xs, ys) in zip(methods, found, strict=True):
            for (x, y), x_found, y_found in zip(EXPECTED[method], xs[1:], ys[1:], strict=True):
                assert x_found == pytest.approx(x, abs=1e-8), method
                assert y is None or y_found == pytest.approx(y, abs=1e-8), method


def test_no_method_lacks_a_recurrence_above():
    tested = {method.split(":")[0] for method in EXPECTED}
    for method in report("methods")["methods"][1:]:
        assert tested & {method["name"], *method["other_names"]}, method["name"]


def test_diagonal_scaling_is_the_method_on_rows_of_one_length():
    uneven, even = Program(), Program()
    for a in uneven.A:
        a *= np.array([[1], [30], [0.1], [2]])
    lengths = norm(np.hstack(uneven.A), axis=1)
    scales = np.sqrt(np.mean(lengths**2)) / lengths
    even.A, even.b = [scales[:, None] * a for a in uneven.A], scales * uneven.b
    ((xs, ys),) = iterates(uneven.save("p.h5"), ["sala:beta=0.01:diagonal-scaling"])
    x, y = next(islice(paper.sala(even, 0.01), STEPS - 1, None))
    assert (xs[-1], ys[-1]) == (pytest.approx(np.hstack(x)), pytest.approx(scales * y))


def test_the_fused_step_for_basis_pursuit_is_the_general_one():
    flags = ("solve", generate("p.h5"), "--method", "prox-jadmm", "--blocks", 7, "-o", "s.h5")
    fused = report(*flags)
    general = report(*flags, "--keep-iterates", "--max-iter", 1000)
    assert general["parameters"]["final_tau"] == pytest.approx(fused["parameters"]["final_tau"])
    run(*flags, "--max-iter", 30, code=3)
    objectives = load("s.h5", "history")["objective"]
    ((xs, _),) = iterates("p.h5", ["prox-jadmm:blocks=7"], steps=30)
    assert np.abs(xs).sum(axis=1) == pytest.approx(objectives, rel=1e-9)


def test_the_default_parameters_are_the_papers():
    def parameters(program, method):
        return report("solve", program.save("p.h5"), "--method", method)["parameters"]

    found = parameters(THREE, "regularized-jacobi")
    m = norm(gram(np.hstack(THREE.A)) - block_diag(*map(gram, THREE.A)), 2)
    assert m < found["tau"] / found["beta"] < 1.2 * m
    wide = Program(2, m=2)
    nu, *_, smoothness = np.linalg.eigvalsh(wide.H[1])
    least, most = np.linalg.eigvalsh(gram(wide.A[1].T))
    best = np.sqrt(smoothness * nu / (most * least))  # Corollary 4.1
    assert parameters(wide, "admm")["beta"] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_the_thesis_contraction_and_monotonicity_hold_at_each_step(seed):
    """Lemmas 5.2 and 5.3, for each kind of P_i, on functions with and without kinks."""
    rng = np.random.default_rng(seed)
    count, beta, gamma = rng.integers(2, 6), rng.uniform(0.2, 3), rng.uniform(0.2, 1.8)
    parts = rng.normal(size=(count, 5, 3))
    blocks = [
        {"function": "penalty", "A": a, "absolute": rng.random(3), "quadratic": i % 2, "lower": -2}
        for i, a in enumerate(parts)
    ]
    a = np.hstack(parts)
    save_blocks("p.h5", a @ rng.uniform(-1, 1, 3 * count), blocks)
    run("solve", "p.h5", "--tol", 1e-13, "-o", "s.h5")
    best = np.hstack([load("s.h5", "x"), load("s.h5", "dual")])
    grams, identity, tau = block_diag(*map(gram, parts)), np.eye(3 * count), beta * norm(a, 2) ** 2
    kinds = {
        "none": beta * grams,
        f"identity:tau={tau}": beta * grams + tau * identity,
        f"linear:tau={tau}": tau * identity,
        f"gram:tau={beta * count}": beta * (count + 1) * grams,
    }
    methods = [f"prox-jadmm:fixed-tau:proximal={kind}" for kind in kinds]
    found = iterates("p.h5", methods, "--beta", beta, "--gamma", gamma, steps=25)
    for (kind, gx), (xs, ys) in zip(kinds.items(), found, strict=True):
        u, rows = np.hstack([xs, ys]), np.eye(5) / (gamma * beta)
        steps = np.diff(u, axis=0)
        s = np.block([[gx, a.T / gamma], [a / gamma, (2 - gamma) / gamma * rows]])
        errors = np.sum((u - best) @ block_diag(gx, rows) * (u - best), axis=1)
        assert np.all(-np.diff(errors) >= np.sum(steps @ s * steps, axis=1) - 1e-5 * errors[1:])
        lengths = np.sum(steps @ block_diag(gx - beta * gram(a), rows) * steps, axis=1)
        assert kind == "none" or np.all(np.diff(lengths) <= 1e-8 * lengths[1:]), kind


def test_gauss_seidel_and_jacobi_diverge_where_jacobi_proximal_solves():
    """The three columns of Chen, He, Ye and Yuan (2016)."""
    columns = np.array([[1, 1, 1], [1, 1, 2], [1, 2, 2.0]])
    save_blocks("p.h5", [1, 2, 4.0], [{"function": "zero", "A": a[:, None]} for a in columns])
    for method in ("gauss-seidel", "jacobi"):
        assert report("solve", "p.h5", "--method", method, code=3)["status"] == "diverged"
    run("solve", "p.h5", "--method", "prox-jadmm", "--tol", 1e-9, "-o", "s.h5")
    assert load("s.h5", "x") == pytest.approx(np.linalg.solve(columns.T, [1, 2, 4]), abs=1e-6)


@pytest.mark.parametrize(
    ("problem", "unfit"),
    [
        ("", "fb-m dual-decomposition forward-backward peaceman-rachford"),
        ("--problem lasso --lambda 3", "dual-decomposition peaceman-rachford"),
        ("--problem ridge --lambda 3", ""),
        (
            "--problem consensus --lambda 3 --intercept --blocks 2",
            "fb-m dual-decomposition forward-backward peaceman-rachford",
        ),
        (
            "--problem logistic --lambda 1",
            "fb-m dual-decomposition peaceman-rachford",
        ),
    ],
)
def test_each_method_solves_a_problem_with_one_matrix_or_says_why_not(problem, unfit):
    generate("p.h5", rows=12, cols=20, nonzeros=2)
    if "logistic" in problem:
        with h5py.File("p.h5", "r+") as file:
            file["b"][:] = np.sign(file["b"][:])
    slow = {"jacobi", "halpern-jacobi", "double-backward"}
    methods = [name for name in names() if name not in slow] + ["halpern:restart-every=20"]
    runs = report("compare", "p.h5", *problem.split(), "--methods", ",".join(methods))["runs"]
    assert [run["method"] for run in runs if run["status"] != "solved"] == unfit.split()
    for each in runs:
        if each["status"] == "solved":
            assert each["objective"] == pytest.approx(runs[0]["objective"], rel=1e-5), each
        else:
            assert "does not fit this problem: " in each["reason"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--method fully-parallel", "at most 3 blocks, and here are 5"),
        ("--method partially-parallel", "at most 4 blocks, and here are 5"),
        ("--method admm --gamma 1.7", "--gamma is 1.7, but must be below (1 + sqrt 5) / 2"),
        ("--method admm --tau 2", "--tau has no effect"),
        ("--method sala --relaxation 1.5", "--relaxation has no effect on the method sala"),
        ("--method sala --blocks 2", "--blocks has no effect"),
        ("--diagonal-scaling", "has no effect on the method auto"),
        ("--proximal cubic", "must be one of: none, identity"),
        ("--method sala --penalty-update often", "decay or balance"),
        ("--method sala --keep-iterates", "needs an HDF5 file"),
        ("--method sala --keep-iterates --max-iter 1e15 -o s.h5", "give a lower one"),
    ],
)
def test_what_does_not_fit_is_refused_with_the_reason(flags, message):
    assert message in refusal("solve", Program(5).save("p.h5"), "-q", *flags.split())


def test_columns_cannot_be_cut_across_groups_or_ranks_or_a_stream():
    flags = ("solve", generate("p.h5", rows=300, cols=900), "-q", "--method", "admm")
    assert "groups" in refusal(*flags, "--problem", "group-lasso", "--groups", 3, "--lambda", 1)
    assert "from 3 to 900" in refusal(*flags, "--blocks", 2, ranks=3)
    assert "in memory" in run(*flags, "--memory-limit", "1M", code=2).stderr


@pytest.mark.parametrize(
    "method", ["prox-jadmm", "halpern --restart-every 9", "douglas-rachford", "corr-jadmm"]
)
def test_a_resumed_run_goes_on_as_if_it_had_not_stopped(method):
    flags = ("solve", FOUR.save("p.h5"), "--method", *method.split(), "--certify-every", 1)
    whole = report(*flags)
    run(*flags, "--checkpoint", "run.ckpt", "--max-iter", 13, code=3)
    resumed = report(*flags, "--checkpoint", "run.ckpt", "--resume", ranks=3)
    assert (resumed["resumed_from"], resumed["iterations"]) == (13, whole["iterations"])
    assert resumed["objective"] == pytest.approx(whole["objective"], rel=1e-11)


def test_compare_prints_a_row_for_each_and_saves_the_histories():
    flags = ("compare", FOUR.save("p.h5"), "--methods", "auto,sala:beta=2,fully-parallel")
    lines = run(*flags, "-o", "h.csv").stdout.splitlines()
    assert [line.split()[:2] for line in lines[1:3]] == [
        ["auto", "solved"],
        ["sala:beta=2", "solved"],
    ]
    assert "He proves it" in lines[3]
    with open("h.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == "sala:beta=2"]
    assert [int(row["iteration"]) for row in rows] == list(range(int(lines[2].split()[2]) + 1))
    assert "'newton'" in refusal("compare", "p.h5", "--methods", "auto,newton")
    assert "would be lost" in refusal(*flags, "-o", "p.h5")
