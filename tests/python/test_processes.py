"""What takes a process of its own: signals, threads, other libraries, ranks and the examples."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
ENDLESS = """
import os, signal, threading, time, numpy as np, jadmm
a = np.random.default_rng(0).standard_normal((100, 300))
def endless(**more):
    return jadmm.basis_pursuit(a, a[:, 0], method="prox-jadmm", tol=1e-300, max_iter=10**12, **more)
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def python(*words, ranks=None):
    launcher = ["mpiexec", "--quiet", "-n", str(ranks)] if ranks else []
    command = [*launcher, sys.executable, *words]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def script(*parts, ranks=None):
    return python("-c", "".join(map(textwrap.dedent, parts)), ranks=ranks)


def test_other_threads_run_and_ctrl_c_stops_it():
    """Without the GIL the timer could not send the signal, and the solve would never end."""
    code = """
        for _ in range(2):
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                endless()
            except KeyboardInterrupt:
                print("stopped")
        print(jadmm.basis_pursuit(a, a[:, 0]).status)
    """
    assert script(ENDLESS, code).split() == ["stopped", "stopped", "solved"]


@pytest.mark.parametrize("order", ["h5py, numpy, jadmm", "jadmm, h5py, numpy"])
def test_it_lives_beside_h5py_and_numpy_and_never_starts_mpi(order):
    code = f"""
        import ctypes, sys, {order}
        from concurrent.futures import ThreadPoolExecutor
        a = numpy.random.default_rng(0).standard_normal((80, 90))
        with h5py.File("a.h5", "w") as file, ThreadPoolExecutor(3) as pool:
            file["x"] = [r.x for r in pool.map(lambda b: jadmm.basis_pursuit(a, b), a[:6, :80])]
            assert abs(file["x"][()] @ a.T - a[:6, :80]).max() < 1e-4
        started = ctypes.c_int(7)
        ctypes.CDLL(jadmm._core.__file__).MPI_Initialized(ctypes.byref(started))
        print(started.value, "sklearn" in sys.modules, "mpi4py" in sys.modules)
    """
    assert script(code).split() == ["0", "False", "False"]


def test_ranks_pass_their_own_columns_and_share_each_error():
    code = """
        import scipy.sparse
        from mpi4py import MPI
        comm = MPI.COMM_WORLD
        own = [slice(0, 200), slice(0, 0), slice(200, 300)][comm.rank]
        b, weights = a[:, 0] - a[:, 250], 1 + np.arange(300) % 3
        whole = jadmm.lasso(a, b, 2.0, weights=weights, tol=1e-10)
        for part in (a[:, own], scipy.sparse.csr_array(a[:, own])):
            shared = jadmm.lasso(part, b, 2.0, weights=weights[own], tol=1e-10, comm=comm)
            assert shared.ranks == 3 and np.allclose(shared.x, whole.x[own], atol=1e-6)
        program = jadmm.linprog(weights[own], A_eq=a[:5, own], b_eq=b[:5], comm=comm)
        assert np.isclose(program.fun, jadmm.linprog(weights, A_eq=a[:5], b_eq=b[:5]).fun)
        last = comm.rank == 2
        holed = a[:, own] * (np.nan if last else 1)
        for part, lam in ((a[last:, own], 1), (holed, 1), (a, 1 + last)):
            try:
                jadmm.lasso(part, b, lam, comm=comm)
            except ValueError as error:
                assert len(set(comm.allgather(str(error)))) == 1
                if comm.rank == 0:
                    print(error)
        if last:
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            endless(comm=comm)
        except KeyboardInterrupt:
            comm.barrier()
    """
    shape, finite, differ = script(ENDLESS, code, ranks=3).splitlines()
    assert "rank 2: A has shape (99, 100)" in shape and "column 200" in finite
    assert differ == "the ranks differ in lambda"


def test_the_examples():
    said = python(ROOT / "examples/distributed.py", ranks=2)
    assert said.startswith("solved on 2 ranks") and float(said.split()[-1]) < 1e-6
    lines = python(ROOT / "examples/image_recovery.py", "out.png").splitlines()
    before, after = (float(line.split()[-1]) for line in lines[1:])
    assert before > 0.5 and after < 1e-5 and Image.open("out.png").size == (808, 296)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_of_the_manual_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert "solved" in script(*blocks)
