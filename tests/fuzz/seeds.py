"""Writes small sound files, from which the fuzzers start: seeds.py FOLDER"""

import gzip
import io
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

A = np.array([[1.5, 0, -2], [0, 3, 4], [5, 0, 0]])
B = np.array([1.0, -1, 2])


def saved(writer, *values, **named):
    file = io.BytesIO()
    writer(file, *values, **named)
    return file.getvalue()


def mat_files(**options):
    matrices = (A, A.astype("i2"), sp.csc_matrix(A), sp.csc_matrix(A > 0))
    return [saved(scipy.io.savemat, {"A": a, "b": B, "y": B}, **options) for a in matrices]


SEEDS = {
    "table": [
        b'Title,,\n"","a\nb","y"\n"p",1.5,2\n,,\n"q",3,4e1\n',
        b"sep=;\r\na;\xe4;y\r\n1,5;2;3\r\n4;5;6\r\n",
        "a\ty\nr\t1\t2\ns\t3\t4\n".encode("utf-16"),
        b",,0,1,2\n,0,1,2,3\n,1,4,5,6\n",
        gzip.compress(b"# a y\n1 2\n3 4\n"),
    ],
    "libsvm": [b"+1 1:0.5 3:2\n-1 qid:2 2:1 2:1e3 # note\n0\n", b"1 0:1\r2 4:2\r"],
    "matrix_market": [
        saved(scipy.io.mmwrite, form(a))
        for form in (np.array, sp.coo_matrix)
        for a in (A, A + A.T, A - A.T)
    ],
    "mps": [
        b"*SENSE:Maximize\nNAME\nOBJNAME c\nROWS\n N c\n N d\n L r\n E s\n G t\nCOLUMNS\n"
        b" m 'MARKER' 'INTORG'\n x c 1 r 2\n m 'MARKER' 'INTEND'\n y s 1D1 $ note\n z t -1\n"
        b"RHS\n c 1 r 1e30\n b s 2\nRANGES\n s -1 t Inf\n"
        b"BOUNDS\n UP x -1\n MI b y\n SC b y 2\n BV z\n FX e z 1\nENDATA\nQUADOBJS\n",
        b"OBJSENSE\n    MAX\nROWS\n N  c\n G  r 1\nCOLUMNS\n"
        b"    x 1       c                   1.   r 1                 2.\n"
        b"RHS\n              r 1                 3.\nRANGES\n    R         r 1                 1.\n"
        b"BOUNDS\n FR B         x 1\nENDATA\n",
    ],
    "npy": [saved(np.save, a) for a in (A, A.T.astype(">f2"), B.astype("i1"))],
    "npz": [
        saved(np.savez, A=A, b=B),
        saved(np.savez_compressed, X=A, y=B),
        *(saved(sp.save_npz, form(A), False) for form in (sp.csr_matrix, sp.coo_matrix)),
    ],
    "mat4": mat_files(format="4"),
    "mat5": mat_files() + mat_files(do_compression=True),
}

if __name__ == "__main__":
    for name, contents in SEEDS.items():
        folder = Path(sys.argv[1], name)
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            (folder / f"seed-{number}").write_bytes(content)
