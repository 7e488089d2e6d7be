"""The contract of `solve` and `verify`: keys, files, exit codes."""

import json
import os
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import BUILD, command, generate, load, refusal, report, run, save

THESIS = ("--method", "prox-jadmm")


@pytest.fixture(autouse=True)
def problem(in_own_folder):
    generate("p.h5")


def test_four_ranks_solve_and_the_json_matches_the_file():
    result = report("solve", "p.h5", *THESIS, "-o", "s.h5", ranks=4)
    a, b, x_true = load("p.h5", "At").T, load("p.h5", "b"), load("p.h5", "x_true")
    x, y, history = (load("s.h5", name) for name in ("x", "dual", "history"))
    objective = np.abs(x).sum()
    expected = {
        "objective": objective,
        "primal_residual": np.linalg.norm(a @ x - b) / np.linalg.norm(b),
        "gap": abs(objective - b @ y / max(1, np.abs(a.T @ y).max())) / objective,
        "relative_error": np.linalg.norm(x - x_true) / np.linalg.norm(x_true),
        "iterations": len(history) - 1,
        "passes": len(history) - 1,
        "ranks": 4,
    }
    with h5py.File("s.h5") as file:
        assert result["status"] == file.attrs["status"] == "solved"
        assert file.attrs["format_version"] == 1
        assert file.attrs["beta"] == pytest.approx(10 / np.abs(b).sum())
        for key, value in expected.items():
            assert result[key] == file.attrs[key] == pytest.approx(value, rel=1e-5)
    seconds = result["seconds"]
    assert 0 < seconds["communication"] < seconds["solve"] < seconds["total"] - seconds["load"]
    for milestone in result["milestones"]:
        assert milestone["iteration"] == np.argmax(history["relative_error"] < milestone["error"])


def test_the_log_is_plain_lines_and_the_summary_has_the_thesis_table():
    done = run("solve", "p.h5", *THESIS, "--threads", 1, ranks=2)
    assert "2 ranks with 1 thread each" in done.stderr
    assert done.stderr.count("objective") == 1
    assert all(line.isprintable() for line in done.stderr.split("\n"))
    for words in ("solved", "ms compute", "ms communication", "1e-01", "1e-04"):
        assert done.stdout.count(words) == 1
    assert run("solve", "p.h5", "--quiet").stderr == ""


def test_threads_follow_the_cores_that_a_rank_may_use():
    def pin():
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    assert report("solve", "p.h5", preexec_fn=pin)["threads"] == 1
    assert report("solve", "p.h5", env={"OMP_NUM_THREADS": "1"})["threads"] == 1
    assert "--bind-to none" in run("solve", "p.h5", "--threads", 2, preexec_fn=pin).stderr


def test_a_parameter_of_the_thesis_selects_its_method():
    assert report("solve", "p.h5")["method"] == "auto"
    assert report("solve", "p.h5", "--gamma", 1.2)["method"] == "prox-jadmm"


def test_x_true_changes_nothing_but_the_report():
    blind = save("blind.h5", At=load("p.h5", "At"), b=load("p.h5", "b"))
    assert report("solve", blind, "-o", "blind-s.h5")["relative_error"] is None
    run("solve", "p.h5", "-o", "s.h5")
    assert load("s.h5", "x").tobytes() == load("blind-s.h5", "x").tobytes()


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        (("--max-iter", 20), "iteration_limit"),
        (("--time-limit", 0.05, "--tol", 1e-300, "--max-iter", "1e9"), "time_limit"),
        (("--fixed-tau", "--tau", 1e-5), "diverged"),
    ],
)
def test_an_unsolved_run_writes_its_best_point_which_verify_rejects(flags, status):
    result = report("solve", "p.h5", *THESIS, *flags, "-o", "s.h5", code=3, ranks=2)
    assert result["status"] == status
    assert np.abs(load("s.h5", "x")).sum() == pytest.approx(result["objective"])
    if status != "time_limit":
        assert not report("verify", "p.h5", "s.h5", code=1)["verified"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_ends_the_run_with_its_best_point(number):
    generate("p.h5", "--noise", 0.01)  # or the solution may come out exact
    words = ("solve", "p.h5", "--tol", 1e-300, "--max-iter", "1e12", "--json", "-o", "s.h5")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command(*words), **pipes) as process:
        process.stderr.readline()
        process.send_signal(number)
        output, _ = process.communicate(timeout=60)
    assert (process.returncode, json.loads(output)["status"]) == (5, "interrupted")
    assert load("s.h5", "x").shape == (101,)


def test_verify_trusts_nothing_but_x_and_the_dual():
    run("solve", "p.h5", "-o", "s.h5")
    x, y = load("s.h5", "x"), load("s.h5", "dual")
    assert report("verify", "p.h5", save("own.h5", x=x, dual=3 * y), ranks=3)["verified"]
    feasible = np.linalg.lstsq(load("p.h5", "At").T, load("p.h5", "b"), rcond=None)[0]
    for forged, cause in [(feasible, "gap"), (1.001 * x, "residual"), (x * np.nan, "nan")]:
        with h5py.File("s.h5", "r+") as file:
            file["x"][:] = forged
        assert cause in report("verify", "p.h5", "s.h5", code=1)["reason"]
    assert "another one" in refusal("verify", generate("q.h5", cols=50), "s.h5")
    assert "a solution, not a problem" in refusal("verify", "s.h5", "p.h5")


@pytest.mark.parametrize(
    "flags",
    [
        "--tol 0",
        "--tol nan",
        "--tol 1",
        "--tol 1e-6x",
        "--tol --json",
        "--tol 0.1 --tol 0.2",
        "--max-iter -1",
        "--max-iter 2.5",
        "--time-limit -1",
        "--threads 0",
        "--memory-limit lots",
        "--method newton",
        "--beta 0",
        "--gamma 2",
        "--tau inf",
        "--eta -1",
        "--blocks 0",
        "--to 1e-3",
        "--beta 2 --method auto",
        "--no-polish --method prox-jadmm",
    ],
)
def test_a_bad_option_is_named(flags):
    assert flags.split()[0] in refusal("solve", "p.h5", *flags.split())


def test_bad_usage_is_said_once():
    assert "no command" in refusal(ranks=2)
    assert "'slove'" in refusal("slove")
    assert "INPUT is missing" in refusal("solve")
    assert "unexpected argument 's.h5'" in refusal("solve", "p.h5", "s.h5")
    assert "'knapsack'" in refusal("solve", "p.h5", "--problem", "knapsack")


def test_an_impossible_output_is_refused_before_solving():
    before = Path("p.h5").read_bytes()
    os.symlink("p.h5", "soft.h5")
    os.link("p.h5", "hard.h5")
    for output in ("p.h5", "./p.h5", "soft.h5", "hard.h5"):
        assert "is the input" in refusal("solve", "p.h5", "-o", output)
    causes = {"no/s.h5": "does not exist", ".": "a directory", "p.h5/s.h5": "Not a directory"}
    for output, cause in causes.items():
        assert cause in refusal("solve", "p.h5", "-o", output, ranks=2)
    assert Path("p.h5").read_bytes() == before


def test_help_and_version():
    for words in ((), ("generate",), ("solve",), ("verify",), ("info",)):
        assert "Examples:" in run(*words, "--help").stdout
    version = run("--version", ranks=2).stdout
    assert version.count("CPU target: ") == version.count("CBLAS: libopenblas") == 1


def test_the_library_example_runs():
    output = run("p.h5", program=BUILD / "examples/solve_file", ranks=2).stdout
    optimum = np.abs(load("p.h5", "x_true")).sum()
    assert float(output.split("=")[1]) == pytest.approx(optimum, rel=1e-4)
