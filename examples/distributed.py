"""Basis pursuit across ranks, none of which has all of A: mpiexec -n 4 python distributed.py"""

import jadmm
import numpy as np
from mpi4py import MPI

comm = MPI.COMM_WORLD
rng = np.random.default_rng(comm.rank)
own_columns = rng.standard_normal((500, 400)).T  # in column order, so it is not copied
own_x = np.zeros(500)
own_x[:5] = rng.standard_normal(5)
b = comm.bcast(comm.reduce(own_columns @ own_x))  # the same bits on every rank

result = jadmm.basis_pursuit(own_columns, b, tol=1e-8, comm=comm)

error = comm.allreduce(np.abs(result.x - own_x).max(), MPI.MAX)
if comm.rank == 0:
    print(f"{result.status} on {result.ranks} ranks; the largest error is {error:.0e}")
