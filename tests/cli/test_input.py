"""Files as other programs write them: all give the same answer, or one message."""

import fcntl
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import generate, load, planted, refusal, report, run, save

A, B, X = planted()


def expect_planted_solution(path, *flags, **options):
    run("solve", path, "-o", "s.h5", "--tol", 1e-8, *flags, **options)
    np.testing.assert_allclose(load("s.h5", "x"), X, atol=1e-6)
    run("verify", path, "s.h5", *flags)


def save_like_matlab(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            file[name] = np.atleast_2d(values).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


@pytest.mark.parametrize("name", ["A", "At"])
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8", "i1", ">i4", "i8"])
@pytest.mark.parametrize(
    "storage",
    [{}, {"chunks": (7, 9)}, {"compression": "gzip", "shuffle": True}, {"compression": "lzf"}],
)
def test_every_type_and_layout(name, dtype, storage):
    with h5py.File("p.h5", "w") as file:
        file.create_dataset(name, data=A if name == "A" else A.T, dtype=dtype, **storage)
        file["b"] = B.astype(int)
    expect_planted_solution("p.h5")


@pytest.mark.parametrize("name", ["A", "At"])
@pytest.mark.parametrize("storage", [{}, {"dtype": "f4"}, {"chunks": (100, 70)}])
def test_many_tiles_ranks_and_threads(name, storage):
    a, b, x = planted(301, 4999, 5)
    with h5py.File("p.h5", "w", userblock_size=1024) as file:
        file.create_dataset(name, data=a if name == "A" else a.T, **storage)
        file["b"], file["x_true"] = b, x
    quiet_threads = {"OMP_WAIT_POLICY": "passive"}
    result = report("solve", "p.h5", "--threads", 2, ranks=2, env=quiet_threads)
    assert result["relative_error"] < 1e-5


@pytest.mark.parametrize("shape", [(-1, 1), (1, -1)])
def test_b_as_a_row_or_a_column(shape):
    expect_planted_solution(save("p.h5", A=A, b=B.reshape(shape)), ranks=3)


def test_booleans_and_links_to_other_files():
    save("matrix.h5", pad=np.ones(999), M=A)
    expect_planted_solution(save("p.h5", A=h5py.ExternalLink("matrix.h5", "M"), b=B))
    assert report("info", save("mask.h5", A=A > 0))["nonzeros"] == np.count_nonzero(A > 0)


def test_b_from_a_second_file():
    expect_planted_solution(save("p.h5", A=A), "--rhs", save("b.h5", b=B))
    other = save("q.h5", A=A, b=2 * B, x_true=2 * X)
    assert report("solve", other, "--rhs", "b.h5")["relative_error"] is None


def test_matlab_order_is_followed_for_a_square_matrix_too():
    expect_planted_solution(save_like_matlab("p.mat", A=A, b=B), ranks=2)
    square = np.array([[1.0, 2.0], [0.0, 1.0]])
    run("solve", save_like_matlab("q.mat", A=square, b=[5.0, 2.0]), "-o", "s.h5")
    np.testing.assert_allclose(load("s.h5", "x"), [1, 2], atol=1e-4)


def test_a_doubt_about_the_order_is_named():
    assert "Is the matrix transposed?" in refusal("solve", save("p.h5", A=A.T, b=B))
    assert "square" in run("solve", save("q.h5", A=np.eye(3), b=np.ones(3))).stderr


def with_entry(values, place, entry):
    values = values.copy()
    values[place] = entry
    return values


@pytest.mark.parametrize(
    ("datasets", "cause"),
    [
        ({"A": with_entry(A, (4, 69), np.nan), "b": B}, "NaN at row 4, column 69"),
        ({"At": with_entry(A, (2, 0), -np.inf).T, "b": B}, "infinity at row 2, column 0"),
        ({"A": A, "b": with_entry(B, 7, np.nan)}, "/b has NaN at row 7"),
        ({"A": A + 0j, "b": B}, "/A holds complex numbers"),
        ({"A": A, "b": B + 1j}, "/b holds complex numbers"),
        ({"A": "text", "b": B}, "/A holds text"),
        ({"A": A, "b": B[1:]}, "/b has length 29, but the matrix has 30 rows"),
        ({"A": A, "b": np.ones((30, 2))}, "/b has shape (30, 2)"),
        ({"A": A, "b": B, "x_true": X[1:]}, "/x_true has length 69"),
        ({"A": A[0], "b": B}, "must be a matrix"),
        ({"A": np.ones((30, 0)), "b": B}, "/A is empty"),
        ({"A/data": A, "b": B}, "/A is a group"),
        ({"A": h5py.SoftLink("/gone"), "b": B}, "/A cannot be opened"),
        ({"A": A}, "/b is missing"),
        ({"Phi": A, "y": B}, "no matrix /A or /At; the file holds /Phi, /y"),
        ({"A": A, "At": A.T, "b": B}, "both /A and /At"),
    ],
)
@pytest.mark.parametrize("ranks", [None, 3])
def test_bad_contents_get_one_message(datasets, cause, ranks):
    message = refusal("solve", save("p.h5", **datasets), "-o", "s.h5", "--json", ranks=ranks)
    assert "p.h5" in message
    assert cause in message
    assert os.listdir() == ["p.h5"]


def test_what_is_no_hdf5_file_is_called_by_its_name():
    whole = Path(generate("whole.h5")).read_bytes()
    contents = {
        "is empty": b"",
        "not an HDF5 file": bytes(range(256)),
        "cut short": whole[: len(whole) // 2],
        "truncated": whole[:30],
    }
    for cause, content in contents.items():
        Path("p.h5").write_bytes(content)
        assert cause in refusal("solve", "p.h5", ranks=2)
    os.mkfifo("pipe")
    assert "a pipe" in refusal("solve", "pipe")
    assert "a directory" in refusal("info", ".")
    assert "a\\x0ab.h5: cannot open the file: No such file" in refusal("solve", "a\nb.h5")


def test_a_damaged_chunk_on_one_rank_stops_all():
    with h5py.File("p.h5", "w") as file:
        matrix = file.create_dataset("At", data=A.T, chunks=(10, 30), compression="gzip")
        file["b"] = B
        matrix.id.write_direct_chunk((60, 0), b"rubbish")
    assert "/At is damaged" in refusal("solve", "p.h5", "--threads", 2, ranks=3)


@pytest.mark.parametrize("flags", [(), ("--implicit",)])
def test_any_damage_to_the_records_of_our_own_files_is_one_message(flags):
    whole = Path(generate("whole.h5", *flags)).read_bytes()
    for place in range(8, 208, 4):
        Path("p.h5").write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        assert "p.h5" in refusal("info", "p.h5")


def test_a_virtual_dataset_is_refused():
    layout = h5py.VirtualLayout(A.shape, "f8")
    layout[:] = h5py.VirtualSource("gone.h5", "A", A.shape)
    with h5py.File(save("p.h5", b=B), "r+") as file:
        file.create_virtual_dataset("A", layout)
    assert "virtual dataset" in refusal("solve", "p.h5")


def test_a_problem_too_large_for_memory_is_refused_with_its_size():
    with h5py.File(save("p.h5", b=np.ones(10**6)), "r+") as file:
        file.create_dataset("A", (10**6, 3 * 10**6), "f8", chunks=(100, 100))
    assert "21.8 TiB of memory" in refusal("solve", "p.h5", ranks=2)


def test_input_opens_read_only_and_a_lock_names_the_switch():
    with open(save("p.h5", A=A, b=B)) as file:
        fcntl.flock(file, fcntl.LOCK_SH)
        run("solve", "p.h5")
        fcntl.flock(file, fcntl.LOCK_EX)
        assert "HDF5_USE_FILE_LOCKING=FALSE" in refusal("solve", "p.h5")
        run("solve", "p.h5", env={"HDF5_USE_FILE_LOCKING": "FALSE"})


def test_a_newer_format_is_refused_but_a_users_own_version_is_not():
    for path in (generate("ours.h5"), save("theirs.h5", A=A, b=B)):
        with h5py.File(path, "r+") as file:
            file.attrs["format_version"] = 99
    assert "format_version 99, from a newer jadmm" in refusal("solve", "ours.h5")
    run("solve", "theirs.h5")
