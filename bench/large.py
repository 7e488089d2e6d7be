"""Problems that do not fit in memory, and how the cost grows with size."""

import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from measure import generate, milliseconds, print_table, solve, solved

from problems import SEEDS, label

Row = tuple[str, ...]


def evict(path: Path) -> None:
    """From the page cache, so that the first read comes from the disk."""
    with open(path, "rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def streamed(path: Path) -> Row:
    size, limit = (10_000, 20_000, 200), 200 * 10**6
    runs = []
    for seed in SEEDS:
        evict(generate(path, *size, "--seed", seed))
        runs.append(solved(path, "--tol", 1e-8, "--memory-limit", limit))
    return (
        f"{label(*size)}, stored, {limit / 1e6:.0f} MB a rank",
        f"{median(run['passes'] for run in runs):.1f}",
        milliseconds(median(run["seconds"]["solve"] for run in runs)),
        f"{max(max(run['peaks']) for run in runs) / 1e6:.0f} MB",
    )


def growth(path: Path) -> Iterator[Row]:
    measured = []
    for size in ((5000, 10_000, 100), (15_811, 31_623, 316)):
        paths = (generate(path, *size, "--implicit", "--seed", seed) for seed in SEEDS)
        runs = [solved(each, "--tol", 1e-8) for each in paths]
        seconds = median(run["seconds"]["solve"] for run in runs)
        peak = median(max(run["peaks"]) for run in runs)
        measured.append((seconds, peak))
        passes = median(run["passes"] for run in runs)
        yield (
            f"{label(*size)}, in memory",
            f"{passes:.1f}",
            milliseconds(seconds),
            f"{peak / 1e6:.0f} MB",
        )
    ratios = (f"{large / small:.1f}x" for small, large in zip(*measured, strict=True))
    yield "Ten times the entries", "", *ratios


def memory(folder: Path) -> None:
    path = folder / "p.h5"
    print_table(("Problem", "Passes", "Solve", "Peak of a rank"), [streamed(path), *growth(path)])


def thesis_rows(path: Path) -> Iterator[Row]:
    for size in ((100_000, 200_000, 2000), (150_000, 300_000, 3000)):
        run = solved(generate(path, *size, "--implicit"), "--tol", 1e-8)
        seconds = f"{run['seconds']['load']:.0f} s", f"{run['seconds']['solve']:.0f} s"
        quality = f"{run['relative_error']:.1e}", f"{max(run['gap'], run['primal_residual']):.1e}"
        yield (
            label(*size),
            f"{run['passes']:.1f}",
            *seconds,
            *quality,
            f"{sum(run['peaks']) / 1e9:.1f} GB",
        )


def thesis(folder: Path) -> None:
    header = (
        "Implicit problem",
        "Passes",
        "Load",
        "Solve",
        "Error",
        "Certificate",
        "Memory in all",
    )
    print_table(header, thesis_rows(folder / "p.h5"))


def checkpoint_rows(folder: Path) -> Iterator[Row]:
    for size, flags in (
        ((10_000, 20_000, 200), ("--method", "prox-jadmm", "--tol", 1e-300, "--time-limit", 130)),
        ((100_000, 200_000, 2000), ("--tol", 1e-8)),
    ):
        path, file = generate(folder / "p.h5", *size, "--implicit"), folder / "run.ckpt"
        run = solve(path, *flags, "--checkpoint", file)
        saving, solving = run["seconds"]["checkpoint"], run["seconds"]["solve"]
        yield (
            f"{label(*size)}, {run['method']}",
            f"{solving:.0f} s",
            f"{run['checkpoints']}",
            f"{file.stat().st_size / 1e6:.1f} MB",
            milliseconds(saving),
            f"{saving / solving:.2%}",
        )


def checkpoints(folder: Path) -> None:
    header = ("Problem", "Solve", "Saves", "File", "Saving", "Share")
    print_table(header, checkpoint_rows(folder))
