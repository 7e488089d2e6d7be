"""Linear programs in MPS and HDF5 files are read as they are stated, or get one message."""

import csv
import gzip
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse as sp
from harness import public_data, refusal, report, run
from scipy.optimize import linprog

A = np.array([[1.0, 2, 0], [0, 3, 4]])
VECTORS = ("b", "c", "lower", "upper", "row_lower", "row_upper")


def save_program(path, attributes=(), **datasets):
    with h5py.File(path, "w") as file:
        file.attrs.update({"problem": "lp", **dict(attributes)})
        for name, values in {"A": A, "c": [1, 2, 3], **datasets}.items():
            if values is not None:
                file[name] = values
    return path


def converted_program(path):
    run("convert", path, "-o", "out.h5")
    with h5py.File("out.h5") as file:
        program = {name: file[name][()].tolist() for name in VECTORS} | dict(file.attrs)
        if "A" in file:
            parts = tuple(file["A"][name][()] for name in ("data", "indices", "indptr"))
            program["A"] = sp.csc_matrix(parts, shape=tuple(file["A"].attrs["shape"]))
    assert program["problem"] == "lp"
    return program


def public_programs():
    with public_data("lp/optima.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def test_every_public_program_has_its_size():
    def check(known):
        info = report("info", public_data("lp/" + known["file"]))
        sizes = [int(known[name]) for name in ("rows", "cols", "nnz")]
        assert [info["rows"], info["cols"], info["nonzeros"]] == sizes, known["name"]
        assert (info["problem"], info["notes"]) == ("lp", [])

    with ThreadPoolExecutor(4) as pool:
        assert len(list(pool.map(check, public_programs().values()))) > 50


@pytest.mark.parametrize("name", ["boeing2", "e226", "forplan", "gfrd-pnc", "vtpbase"])
def test_another_solver_finds_the_known_optimum_of_what_was_read(name):
    known = public_programs()[name]
    p = converted_program(public_data("lp/" + known["file"]))
    limits = np.r_[p["row_upper"], np.negative(p["row_lower"])]
    rows = sp.vstack([p["A"], -p["A"]], format="csr")[np.isfinite(limits)]
    bounds = np.c_[p["lower"], p["upper"]]
    result = linprog(p["c"], A_ub=rows, b_ub=limits[np.isfinite(limits)], bounds=bounds)
    assert result.fun + p["constant"] == pytest.approx(float(known["objective"]), rel=1e-7)


def test_absent_bounds_give_the_standard_form():
    p = converted_program(save_program("p.h5", b=[5, 6]))
    assert (p["lower"], p["upper"]) == ([0] * 3, [np.inf] * 3)
    assert p["row_lower"] == p["row_upper"] == [5, 6]
    assert (p["constant"], p["maximize"], p["integers"]) == (0, 0, 0)


def test_row_bounds_stand_in_for_b_also_when_gzipped():
    bounds = {"row_lower": [-np.inf, 1], "row_upper": [2, np.inf], "lower": [-np.inf, 0, 1]}
    save_program("p.h5", {"maximize": True, "constant": 1.5}, **bounds)
    Path("p.h5.gz").write_bytes(gzip.compress(Path("p.h5").read_bytes()))
    p = converted_program("p.h5.gz")
    assert {name: p[name] for name in bounds} == bounds
    assert (p["b"], p["maximize"], p["constant"]) == ([2, 1], 1, 1.5)


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ({"c": None}, "/c is missing"),
        ({"c": [1, np.inf, 3]}, "/c has inf at entry 1"),
        ({"upper": [1, 2]}, "/upper has length 2, but the matrix has 2 rows and 3 columns"),
        ({"row_lower": [0, np.nan]}, "/row_lower has NaN at entry 1"),
        ({"lower": [0, 0, np.inf]}, "must be finite or -inf"),
        ({"b": None, "row_upper": [1, 2]}, "needs /row_lower or /b"),
        ({"attributes": {"maximize": "yes"}}, "'maximize' must be 0 or 1"),
    ],
)
def test_a_flawed_program_gets_one_message(flaw, message):
    assert message in refusal("info", save_program("p.h5", **{"b": [5, 6], **flaw}))


def test_a_stored_program_takes_no_other_rhs():
    Path("b.txt").write_text("1\n2\n")
    assert "--rhs means nothing" in refusal("info", save_program("p.h5"), "--rhs", "b.txt")
