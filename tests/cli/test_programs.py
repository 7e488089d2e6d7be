"""Linear programs: their three certificates, and verify's."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import load, public_data, refusal, report, run, save
from programs import INF, optimum, program, save_program

# Maximise 3 x + 2 y + 10 with x + y <= 4, 1 <= x + 3 y <= 6, 0 <= x <= 3 and y >= 0: 21 at (3, 1).
SMALL = """NAME small
OBJSENSE MAX
ROWS
 N profit
 L time
 G wood
COLUMNS
 x profit 3 time 1
 x wood 1
 y profit 2 time 1
 y wood 3
RHS
 b time 4 wood 1
 b profit -10
RANGES
 r wood 6
BOUNDS
 UP b x 3
ENDATA
"""


def small(old="", new=""):
    Path("p.mps").write_text(SMALL.replace(old, new))
    return "p.mps"


def netlib():
    with public_data("lp/optima.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("ranks", [None, 3])
def test_a_program_that_can_be_solved_by_hand(ranks):
    result = report("solve", small(), "-o", "s.h5", ranks=ranks)
    assert (result["problem"], result["objective"]) == ("lp", pytest.approx(21, abs=1e-12))
    assert load("s.h5", "x")[0] == 3 and load("s.h5", "dual").tolist() == [pytest.approx(-2), 0]
    assert report("verify", "p.mps", "s.h5", ranks=ranks)["objective"] == pytest.approx(21)


def test_the_sense_comes_from_the_file_or_the_flag():
    assert report("solve", small("MAX", "MIN"))["objective"] == pytest.approx(10 + 2 / 3)
    assert report("solve", "p.mps", "--maximize", "-o", "s.h5")["objective"] == pytest.approx(21)
    assert report("verify", "p.mps", "s.h5")["verified"]


def test_integers_are_refused_unless_relaxed():
    assert "--relax" in refusal("solve", small("UP b x 3", "BV b x"), "-q")
    assert report("solve", "p.mps", "--relax")["objective"] == pytest.approx(17)


def test_flags_that_do_not_fit_are_refused():
    assert "--lower has no effect" in refusal("solve", small(), "-q", "--lower", 1)
    assert "--relax has no effect" in refusal("solve", "p.mps", "--problem", "lad", "--relax")
    plain = save("q.h5", A=np.eye(2, 3), b=np.ones(2))
    assert "needs costs" in refusal("solve", plain, "-q", "--problem", "lp")


def test_bounds_that_cross_are_infeasible_at_once():
    crossed = small("UP b x 3", "UP b x 3\n LO b x 3.0000001")
    assert report("solve", crossed, "-o", "s.h5", code=4)["iterations"] == 0
    assert report("verify", crossed, "s.h5")["status"] == "infeasible"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("status", ["solved", "infeasible", "unbounded"])
def test_any_program_gets_the_right_status_and_verify_agrees(status, seed):
    parts = program(seed, status)
    path = save_program("p.h5", parts, sparse=seed < 4)
    flags = ("--tol", 1e-8, "-o", "s.h5")
    code, ranks = 0 if status == "solved" else 4, 3 if seed == 1 else None
    result = report("solve", path, *flags, code=code, ranks=ranks)
    assert result["status"] == report("verify", path, "s.h5")["status"] == status
    if status == "solved":
        assert result["objective"] == pytest.approx(optimum(*parts.values()), rel=1e-7, abs=1e-7)
    if status == "unbounded":
        assert parts["c"] @ load("s.h5", "direction") < 0


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("status", ["solved", "infeasible", "unbounded"])
def test_a_tall_program_needs_no_memory_for_a_square_of_its_rows(status, seed):
    path = save_program("p.h5", program(seed, status, more_rows=3000), sparse=seed == 0)
    code, ranks = 0 if status == "solved" else 4, 3 if seed == 1 else None
    result = report("solve", path, "--memory-limit", "64M", "-o", "s.h5", code=code, ranks=ranks)
    assert result["status"] == report("verify", path, "s.h5")["status"] == status
    assert result["iterations"] < 200


@pytest.mark.parametrize("part", ["A", "b", "c"])
@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_the_scale_of_the_data_changes_nothing(part, factor):
    parts = {"A": np.array([[1, 1, 1], [1, -2, 0.0]]), "b": np.array([4, 1]), "c": np.arange(1, 4)}
    result = report("solve", save_program("p.h5", {**parts, part: factor * parts[part]}))
    assert result["objective"] == pytest.approx(5 / factor if part == "A" else 5 * factor, 1e-9)


def test_a_huge_bound_or_cost_hides_no_fault_elsewhere():
    parts = {"A": np.eye(3)[[0, 0, 1]], "c": [1, 0, 1e12], "row_lower": [1, -INF, 1e15]}
    path = save_program("p.h5", {**parts, "row_upper": [INF, 0.999, INF]})
    assert report("solve", path, code=4)["status"] == "infeasible"
    path = save_program("p.h5", {**parts, "row_upper": [INF, 2, INF]})
    assert report("solve", path)["objective"] == pytest.approx(1)


@pytest.mark.parametrize("big", [1e9, 1e15])
def test_bounds_that_stand_in_for_infinity_are_no_unit(big):
    parts = {"c": [1, -1], "upper": [big, big], "row_upper": [0]}
    for rest in ({"A": [[-1, 2]], "row_lower": [-INF]}, {"A": [[1, 1]], "row_lower": [0]}):
        result = report("solve", save_program("p.h5", {**parts, **rest}), "-o", "s.h5")
        assert result["objective"] == pytest.approx(0, abs=1e-6)
        assert report("verify", "p.h5", "s.h5")["verified"]
        with h5py.File("s.h5", "r+") as file:
            file["x"][:] = 0, 100
        run("verify", "p.h5", "s.h5", code=1)


def test_a_huge_x_cannot_hide_a_violation_in_its_rounding():
    parts = {"A": [[1, -1], [1, -1]], "c": [0, 0], "row_lower": [1, -INF]}
    run("solve", save_program("p.h5", {**parts, "row_upper": [INF, 2]}), "-o", "s.h5")
    with h5py.File("s.h5", "r+") as file:
        file["x"][:] = 1e15
    assert "primal" in report("verify", "p.h5", "s.h5", code=1)["reason"]


@pytest.mark.parametrize("seed", range(4))
def test_without_costs_any_feasible_point_is_optimal(seed):
    parts = program(seed, "solved")
    path = save_program("p.h5", {**parts, "c": 0 * parts["c"]})
    assert report("solve", path, "-o", "s.h5")["gap"] == 0
    assert report("verify", path, "s.h5")["verified"]


def test_a_column_without_entries_goes_to_its_better_bound():
    parts = {"A": [[1, 0, 0]], "b": [1], "c": [1, -1e-9, 1], "upper": [2, 1e12, 1e12]}
    run("solve", save_program("p.h5", parts), "-o", "s.h5")
    assert load("s.h5", "x").tolist() == [pytest.approx(1), 1e12, 0]


@pytest.mark.parametrize(
    ("status", "name"), [("solved", "x"), ("infeasible", "dual"), ("unbounded", "direction")]
)
def test_verify_rejects_a_forged_certificate_and_one_for_another_program(status, name):
    path = save_program("p.h5", program(2, status))
    run("solve", path, "-o", "s.h5", code=0 if status == "solved" else 4)
    with h5py.File(path, "r+") as file:
        file["c"][:] *= -1
        for bound in ("row_lower", "row_upper") if status == "infeasible" else ():
            file[bound][:] = INF if "upper" in bound else -1e3
    run("verify", path, "s.h5", code=1)
    with h5py.File("s.h5", "r+") as file:
        file[name][:] += 0.01 * np.cos(np.arange(len(file[name])))
    run("verify", save_program("p.h5", program(2, status)), "s.h5", code=1)


def test_the_convergent_iteration_gets_there_alone():
    result = report("solve", public_data("lp/afiro.mps.gz"), "--no-interior-point")
    assert result["objective"] == pytest.approx(-464.753142857, rel=1e-6)


def test_a_checkpoint_goes_on_from_its_step_on_other_ranks():
    flags = ("solve", public_data("lp/boeing2.mps.gz"), "--checkpoint", "run.ckpt")
    whole = report(*flags[:2])
    run(*flags, "--max-iter", whole["iterations"] - 4, code=3)
    assert "another sense" in refusal(*flags, "--resume", "--maximize", "-q")
    resumed = report(*flags, "--resume", ranks=3)
    assert resumed["iterations"] <= whole["iterations"] + 2
    assert resumed["objective"] == pytest.approx(whole["objective"], rel=1e-6)


@pytest.mark.parametrize("half", [0, 1])
def test_every_netlib_problem_at_1e_8(half):
    for row in netlib()[half::2]:
        path, optimal = public_data(f"lp/{row['file']}"), row["status"] == "optimal"
        result = report("solve", path, "--tol", 1e-8, "-o", "s.h5", code=0 if optimal else 4)
        assert result["status"] == ("solved" if optimal else row["status"]), row
        assert not optimal or result["objective"] == pytest.approx(float(row["objective"]), 1e-8)
        assert report("verify", path, "s.h5")["status"] == result["status"], row
