"""One call of the core, alone or on every rank of a communicator."""

import operator
import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np

from jadmm import _arrays
from jadmm._result import Result, result_of

# The system's OpenBLAS reads this as it is loaded. Without it, its idle threads spin on our cores.
_GIVEN = "OPENBLAS_THREAD_TIMEOUT" in os.environ
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
try:
    from jadmm._core import solve
    from jadmm._core import version as version
finally:
    if not _GIVEN:
        del os.environ["OPENBLAS_THREAD_TIMEOUT"]

PER_COLUMN = ("weights", "lower", "upper", "groups", "cost")


class Options(TypedDict, total=False):
    """How to solve. Every function takes these."""

    tol: float  # of the certificate; 1e-6
    max_iter: int  # 100,000
    time_limit: float | None  # in seconds
    method: str  # "auto", or any that `jadmm methods` lists
    threads: int | None  # by default, this process's share of the cores
    warm_start: Result | None
    comm: Any  # of mpi4py. Each rank then passes its own columns, and all of b.


# A, b, and the model as the core names its parts.
Problem = tuple[Any, Any, dict[str, Any]]


def settings_of(options: Options) -> dict[str, Any]:
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    kinds = {"tol": float, "time_limit": float, "max_iter": int, "threads": int, "method": str}
    settings = {name: kinds[name](given[name]) for name in given if name in kinds}
    if not 0 <= settings.get("max_iter", 0) < 2**63 or not 0 < settings.get("threads", 1) <= 1024:
        raise ValueError("max_iter must be zero or more, and threads from 1 to 1024")
    if start := given.get("warm_start"):
        settings |= {"x": _arrays.vector(start.x, "x"), "dual": _arrays.vector(start.dual, "dual")}
    return settings


def model_of(given: dict[str, Any], cols: int) -> dict[str, Any]:
    model = {name: value for name, value in given.items() if value is not None}
    for name, value in model.items():
        if name in (*PER_COLUMN, "lambdas", "row_lower", "row_upper"):
            model[name] = _arrays.vector(value, name)
        elif name in ("lambda", "lambda_ratio", "l1_ratio", "sigma", "delta"):
            model[name] = float(value)
        elif name in ("intercept", "standardize"):
            model[name] = bool(value)
        if name in PER_COLUMN and len(model[name]) not in (1, cols):
            raise ValueError(f"{name} has {len(model[name])} entries, but A has {cols} columns")
    if "count" in model and not 2 <= operator.index(model["count"]) <= 10_000:
        raise ValueError(f"count is {model['count']}, but must be from 2 to 10000")
    return model


def agreed(comm: Any, error: Exception | None, *arguments: Any) -> dict[str, Any]:
    """Raises any rank's error on all, and joins the ranks' lists. A disagreement would hang."""
    everyones = comm.allgather((error, *arguments))
    for rank, (failure, *_) in enumerate(everyones):
        if failure is not None:
            raise type(failure)(f"rank {rank}: {failure}")
    _, models, settings, widths, forms = zip(*everyones, strict=True)
    for name in {name for each in (*models, *settings) for name in each} - {"threads"}:
        values: list[Any] = [{**a, **b}.get(name) for a, b in zip(models, settings, strict=True)]
        own = name in PER_COLUMN and all(value is not None for value in values)
        if not own and not all(np.array_equal(value, values[0]) for value in values):
            raise ValueError(f"the ranks differ in {name}")
    if len(set(forms)) > 1:
        raise ValueError("A is sparse on some ranks, and dense on others")
    joined = {
        name: np.concatenate([np.resize(m[name], n) for m, n in zip(models, widths, strict=True)])
        for name in models[0]
        if name in PER_COLUMN
    }
    return dict(models[0], **joined)


def call(problem: Callable[[], Problem], options: Options) -> list[Result]:
    """All that may fail on one rank alone belongs in `problem`."""
    start, comm = time.perf_counter(), options.get("comm")
    if comm is not None and not (hasattr(comm, "py2f") and comm and comm.Is_intra()):
        raise TypeError("comm must be an intracommunicator of mpi4py")
    try:
        a, b, model = problem()
        b = _arrays.vector(b, "b")
        parts, cols = _arrays.matrix(a, len(b))
        model, settings = model_of(model, cols), settings_of(options)
    except (TypeError, ValueError, MemoryError) as error:
        if comm is not None:
            agreed(comm, error)
        raise
    if comm is not None:
        shared = {name: value for name, value in settings.items() if name != "x"}
        model = agreed(comm, None, model, shared, cols, "starts" in parts)
    watch = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    found = solve(parts, b, model, settings, None if comm is None else comm.py2f(), watch)
    if found[-1]["status"] == "interrupted":  # on another rank
        raise KeyboardInterrupt
    return [result_of(fields, time.perf_counter() - start) for fields in found]


def split(keywords: Any, allowed: type) -> tuple[dict[str, Any], Options]:
    """The keywords that describe the problem, and the options."""
    if unknown := keywords.keys() - allowed.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    options: Any = {
        name: keywords.pop(name) for name in Options.__annotations__ if name in keywords
    }
    return keywords, options
