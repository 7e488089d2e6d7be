"""Every format gives the matrix that was saved, or one message."""

import csv
import gzip
import io
import os
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from harness import generate, load, public_data, refusal, report, run, save


def converted(path, *flags, **options):
    """A, in the form in which it is stored, and b."""
    run("convert", path, "-o", "out.h5", *flags, **options)
    with h5py.File("out.h5") as file:
        b = file["b"][()] if "b" in file else None
        if "At" in file:
            return file["At"][()].T, b
        group = file["A"]
        assert group.attrs["encoding-type"] == "csc_matrix"
        data, indices, indptr = (group[name][()] for name in ("data", "indices", "indptr"))
        a = sp.csc_matrix((data, indices, indptr), shape=tuple(group.attrs["shape"]))
        assert a.has_canonical_format and len(data) == a.count_nonzero()
        return a, b


def dense(a):
    return a.toarray() if sp.issparse(a) else a


def random_problem(seed, rows=None, cols=None):
    rng = np.random.default_rng(seed)
    shape = rows or rng.integers(2, 30), cols or rng.integers(2, 30)
    a = (
        rng.standard_normal(shape)
        * 10.0 ** rng.integers(-20, 20, shape)
        * (rng.random(shape) < 0.4)
    )
    a[-1, -1] = 1
    return a, rng.standard_normal(shape[0])


def libsvm(file, a, b):
    for row, label in zip(a, b, strict=True):
        pairs = (f"{j + 1}:{row[j]:.17g}" for j in np.flatnonzero(row)[::-1])
        file.write(f"{label:+.17g} {' '.join(pairs)}\n".encode())


def anndata(file, a, b, layout):
    matrix = sp.coo_matrix(a).asformat(layout)
    with h5py.File(file, "w") as out:
        group = out.create_group("X")
        group.attrs.update({"encoding-type": f"{layout}_matrix", "shape": a.shape})
        for name in ("data", "indices", "indptr"):
            group.create_dataset(name, data=getattr(matrix, name), compression="gzip")
        out["y"] = b
        out["var/genes"] = [f"gene é{j}" for j in range(a.shape[1])]
        out["var"].attrs["_index"] = "genes"


def mat(form, **options):
    return lambda file, a, b: scipy.io.savemat(file, {"b": b, "A": form(a)}, **options)


def scipy_npz(layout):
    return lambda file, a, _: sp.save_npz(file, sp.coo_matrix(a).asformat(layout))


# The writer, whether the matrix stays sparse, and whether the file holds b.
FORMATS = {
    "csv": (lambda f, a, b: np.savetxt(f, np.c_[a, b], delimiter=","), False, True),
    "blanks": (lambda f, a, b: np.savetxt(f, np.c_[a, b], fmt="%30.17g"), False, True),
    "libsvm": (libsvm, True, True),
    "mtx array": (lambda f, a, _: scipy.io.mmwrite(f, a, precision=17), False, False),
    "mtx": (lambda f, a, _: scipy.io.mmwrite(f, sp.coo_matrix(a), precision=17), True, False),
    "npy": (lambda f, a, _: np.save(f, a), False, False),
    "npy by column": (lambda f, a, _: np.save(f, np.asfortranarray(a, ">f8")), False, False),
    "npz": (lambda f, a, b: np.savez(f, A=a, b=b), False, True),
    "npz packed": (lambda f, a, b: np.savez_compressed(f, X=a, y=b), False, True),
    "npz csr": (scipy_npz("csr"), True, False),
    "npz csc": (scipy_npz("csc"), True, False),
    "npz coo": (scipy_npz("coo"), True, False),
    "mat4": (mat(np.array, format="4"), False, True),
    "mat4 sparse": (mat(sp.csc_matrix, format="4"), True, True),
    "mat5": (mat(np.array), False, True),
    "mat7 sparse": (mat(sp.csc_matrix, do_compression=True), True, True),
    "hdf5": (lambda f, a, b: save(f, A=a, b=b), False, True),
    "anndata csr": (lambda f, a, b: anndata(f, a, b, "csr"), True, True),
    "anndata csc": (lambda f, a, b: anndata(f, a, b, "csc"), True, True),
}


def content(name, a, b):
    file = io.BytesIO()
    FORMATS[name][0](file, a, b)
    return file.getvalue()


def write(data, path="input"):
    Path(path).write_bytes(data)
    return path


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("seed", [0, 3])
def test_a_round_trip_keeps_every_bit(name, seed, tmp_path):
    a, b = random_problem(seed)
    data = content(name, a, b)
    halves = gzip.compress(data[:99]) + gzip.compress(data[99:])
    limit = ("--memory-limit", 500) if seed % 2 else ()
    path = write(halves if seed % 2 else data)
    got, got_b = converted(path, *limit, env={"TMPDIR": str(tmp_path)})
    assert (sp.issparse(got), got_b is not None) == FORMATS[name][1:]
    np.testing.assert_array_equal(dense(got), a)
    assert got_b is None or np.array_equal(got_b, b)
    assert sorted(os.listdir()) == ["input", "out.h5"]
    assert report("info", "out.h5")["nonzeros"] == np.count_nonzero(a)


@pytest.mark.parametrize("name", ["csv", "libsvm", "mtx", "npy", "mat5", "npz csr"])
def test_a_file_of_many_batches_on_threads(name):
    a, b = random_problem(5, 700, 260)
    path = write(content(name, a, b))
    got, _ = converted(path, "--threads", 3, "--memory-limit", "1M")
    np.testing.assert_array_equal(dense(got), a)


def test_shuffled_and_repeated_entries_of_a_wide_matrix():
    rng = np.random.default_rng(1)
    places = rng.integers(20, size=70_000), rng.integers(3000, size=70_000)
    a = sp.coo_matrix((rng.integers(-2, 3, 70_000), places), shape=(20, 3000))
    path = write(saved(sp.save_npz, a))
    for flags in (("--threads", 2), ("--memory-limit", "500K")):
        np.testing.assert_array_equal(dense(converted(path, *flags)[0]), a.toarray())


@pytest.mark.parametrize("name", FORMATS)
def test_b_comes_from_any_format(name):
    a, b = random_problem(6)
    rhs = write(content(name, a if FORMATS[name][2] else b[:, None], b))
    flags = ("--rhs-name", a.shape[1] + 1) if name in ("csv", "blanks") else ()
    np.savetxt("a.txt", a)
    got, got_b = converted("a.txt", "--rhs", rhs, *flags)
    np.testing.assert_array_equal(got, a)
    np.testing.assert_array_equal(got_b, b)
    np.savetxt("a.txt", a[1:])
    assert f"has length {len(b)}, but" in refusal("info", "a.txt", "--rhs", rhs, *flags)


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", ">i2", "u2", "i4", ">u4", "i8", "f2", ">f4"])
def test_numpys_types(dtype):
    a = np.array([[0, 1, -2.5], [100, 3e-6, -7]]).astype(dtype)
    np.save("a.npy", a)
    np.testing.assert_array_equal(converted("a.npy")[0], a)


def test_variables_are_chosen_by_name():
    a, b = random_problem(7)
    variables = {"Phi": a, "obs": b, "other": 2 * a}
    scipy.io.savemat("p.mat", variables)
    np.savez("p.npz", **variables)
    for path in ("p.mat", "p.npz", save("p.h5", **variables)):
        assert "--matrix-name" in refusal("info", path)
        assert "obs" in refusal("info", path, "--matrix-name", "phi")
        assert "--response means nothing" in refusal("info", path, "--response", "obs")
        got, got_b = converted(path, "--matrix-name", "Phi", "--rhs-name", "obs")
        np.testing.assert_array_equal(np.c_[got, got_b], np.c_[a, b])


def test_a_y_that_does_not_fit_is_not_b():
    assert report("info", save("p.h5", A=np.ones((2, 3)), y=np.ones((4, 4))))["rhs_norm"] is None


def test_names_outlast_conversions():
    converted(write(content("anndata csr", *random_problem(8, 3, 2))))
    os.rename("out.h5", "first.h5")
    converted("first.h5", ranks=2)
    assert [name.decode() for name in load("out.h5", "feature_names")] == ["gene é0", "gene é1"]


def test_a_generated_problem_is_converted_with_its_solution():
    converted(generate("implicit.h5", "--implicit"))
    for name in ("At", "b", "x_true"):
        np.testing.assert_array_equal(load("out.h5", name), load(generate("stored.h5"), name))


def test_a_failed_conversion_leaves_the_old_file():
    write(b"old", "out.h5")
    np.save("a.npy", [[1, 2], [3, np.nan]])
    assert "NaN at row 1, column 1" in refusal("convert", "a.npy", "-o", "out.h5", ranks=2)
    assert Path("out.h5").read_bytes() == b"old"
    assert sorted(os.listdir()) == ["a.npy", "out.h5"]
    assert "the input file" in refusal("convert", write(b"1,2\n3,4\n"), "-o", "input")


def saved(writer, *values, **named):
    file = io.BytesIO()
    writer(file, *values, **named)
    return file.getvalue()


def npy_claiming(*shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header) + bytes(16)


def zipped(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, "1")
    return file.getvalue()


def csr(indices, indptr):
    parts = {"format": "csr", "shape": (2, 2), "data": [1.0, 2.0]}
    return saved(np.savez, indices=indices, indptr=indptr, **parts)


BAD_FILES = [
    (saved(np.save, np.ones((2, 2), complex)), "complex numbers"),
    (saved(sp.save_npz, sp.eye(2, format="csr") * 1j), "complex numbers"),
    (saved(scipy.io.savemat, {"A": np.eye(2) * 1j}, format="4"), "complex numbers"),
    (saved(scipy.io.savemat, {"A": sp.eye(2) * 1j}, format="4"), "complex numbers"),
    (saved(scipy.io.savemat, {"A": "words"}), "holds text"),
    (saved(scipy.io.savemat, {"A": {"field": 1}}), "a struct"),
    (saved(scipy.io.savemat, {"A": np.ones((2, 2, 2))}), "3 dimensions"),
    (saved(np.save, np.ones((2, 2, 2))), "3 dimensions"),
    (saved(np.save, np.array([{}])), "pickled objects"),
    (saved(np.save, np.zeros(2, "f8,i4")), "records"),
    (saved(np.savez, A=np.eye(2), b=np.ones(3)), "b has length 3"),
    (saved(sp.save_npz, sp.eye(2, format="dia")), "tocsc()"),
    (csr([0, 2], [0, 1, 2]), "lies outside 2 x 2"),
    (csr([0, 1], [0, 2, 1]), "offsets do not rise"),
    (csr([0, 1], [0, 1, 3]), "claims 3 entries"),
    (npy_claiming(10**15, 10**15), "the limit is"),
    (npy_claiming(10**5, 10**5), "holds only 2 entries"),
    (struct.pack("<5i2s", 0, 2**30, 2**30, 0, 2, b"A"), "claims to be"),
    (zipped("xl/workbook.xml"), "Excel workbook"),
    (zipped("data.csv"), "no NumPy arrays"),
    (gzip.compress(b"1,2\n" * 999)[:-9], "cut short"),
    (gzip.compress(b"1,2\n" * 999)[:-8] + bytes(8), "damaged"),
    (b"1,2\n3,4\n" + b"\xfd7zXZ\0", "nor text"),
    (b"\xfd7zXZ\0", "unxz"),
]


@pytest.mark.parametrize(("data", "cause"), BAD_FILES, ids=[cause for _, cause in BAD_FILES])
def test_a_bad_file_gets_one_message(data, cause):
    message = refusal("info", write(data))
    assert message.startswith("jadmm: input") and cause in message


@pytest.mark.parametrize("name", ["npy", "npz", "mat4", "mat5", "mat7 sparse", "anndata csr"])
def test_a_binary_file_that_is_cut_short_is_refused(name):
    data = content(name, *random_problem(9))
    for size in (9, 50, 140, len(data) // 2, len(data) - 1):
        assert "input" in refusal("info", write(data[:size]))


@pytest.mark.parametrize("name", ["npz", "mat7 sparse"])
def test_checksums_are_compared(name):
    data = bytearray(content(name, *random_problem(9, 20, 20)))
    data[1000 if name == "npz" else -1] ^= 1
    assert "damaged" in refusal("info", write(data))


def test_a_decompression_bomb_is_refused():
    bomb = gzip.compress(b"1,2\n3,4\n") + gzip.compress(b" " * 2**20 + b"\n") * 10_000
    assert "more than 200 times its size" in refusal("info", write(bomb))
    assert "more cells than the limit" in refusal("info", write(gzip.compress(b"0," * 10**7)))


def test_a_sparse_group_that_claims_more_than_it_stores_is_refused():
    with h5py.File("p.h5", "w") as file:
        group = file.create_group("X")
        group.attrs.update({"encoding-type": "csc_matrix", "shape": (2, 1)})
        group["indptr"] = [0, 10**13]
        for name in ("data", "indices"):
            group.create_dataset(name, (10**13,), "i4", chunks=(1000,))
    assert "claims 10000000000000 entries" in refusal("convert", "p.h5", "-o", "out.h5")


def expected_rows():
    with open(public_data("formats/expected.csv")) as file:
        return list(csv.DictReader(file))


def test_the_public_files():
    for row in expected_rows():
        words = [public_data("formats/" + row["file"])]
        words += ["--matrix-name", row["variable"]] if row["variable"] else []
        if "complex" in row["kind"]:
            assert "complex numbers" in refusal("info", *words)
            continue
        info = report("info", *words, ranks=int(os.environ.get("JADMM_FORMAT_RANKS", 0)))
        sizes = [int(row[key]) for key in ("rows", "cols", "nnz")]
        assert [info["rows"], info["cols"], info["nonzeros"]] == sizes, row
        assert info["frobenius_norm"] == pytest.approx(float(row["frobenius"]), rel=1e-12), row
        if info["rows"] > 0:
            sums = dense(converted(*words)[0]).sum(axis=1)
            weighted = sums @ np.arange(1, len(sums) + 1)
            assert weighted == pytest.approx(float(row["row_weighted_sum"]), rel=1e-10), row


@pytest.mark.parametrize(
    ("name", "rows", "cols", "nonzeros"),
    [
        ("regression/a1a", 1605, 119, 22_249),
        ("regression/sms-spam.libsvm", 5574, 8713, 74_169),
        ("regression/gasoline.csv", 60, 401, 24_059),
        ("formats/well1850.mtx", 1850, 712, 8755),
        ("formats/testsparse_6.1_SOL2.mat", 3, 5, 7),
    ],
)
def test_public_data_on_three_ranks(name, rows, cols, nonzeros):
    info = report("info", public_data(name), ranks=3)
    assert (info["rows"], info["cols"], info["nonzeros"]) == (rows, cols, nonzeros)


def test_x_true_belongs_only_to_the_files_own_b():
    np.savez("p.npz", A=np.eye(2), b=[1, 0], other=[2, 2], x_true=[1, 0])
    assert report("info", "p.npz")["x_true_nonzeros"] == 1
    assert report("info", "p.npz", "--rhs-name", "other")["x_true_nonzeros"] is None
