"""Checks the cost model against runs here and against the thesis, and projects it."""

import json
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median

import cost_model as model
from measure import JADMM, generate, print_table, solve

Row = tuple[str, ...]

THESIS = ("--method", "prox-jadmm", "--threads", 1)
TCP = ("--mca", "btl", "tcp,self", "--mca", "btl_tcp_if_include", "lo")
SHAPED = "ip link set lo up && tc qdisc add dev lo root tbf rate 1gbit burst 70k latency 1s"
DATASETS = ((100_000, 200_000), (150_000, 300_000))
REPEATS = 5


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:,.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f}"


def run_prox(prefix: Sequence[object], path: Path, iterations: int) -> dict[str, float]:
    words = (*prefix, JADMM, "solve", path, *THESIS, "--max-iter", iterations, "--tol", 1e-300)
    done = subprocess.run([*map(str, words), "--json"], capture_output=True, text=True)
    return dict(json.loads(done.stdout)["seconds_per_iteration"])


def traffic(folder: Path) -> Iterator[Row]:
    """By Open MPI's own counters. Two lengths of run are subtracted, to leave out the start."""
    rows = 100_000
    path = generate(folder / "p.h5", rows, 80, 8)
    for ranks in (2, 4, 8, 80):
        totals = []
        for iterations in (2, 12):
            counters = {"enable": 1, "enable_output": 3, "filename": folder / f"count{ranks}"}
            flags = [w for k, v in counters.items() for w in ("--mca", f"pml_monitoring_{k}", v)]
            run_prox(("mpiexec", "-n", ranks, *flags), path, iterations)
            files = folder.glob(f"count{ranks}.*")
            lines = [line.split() for file in files for line in file.read_text().splitlines()]
            sent = [line for line in lines if line[:1] == ["E"]]
            totals.append([sum(int(line[k]) for line in sent) for k in (3, 5)])
        size, messages = ((b - a) / (10 * ranks) for a, b in zip(*totals, strict=True))
        expected = model.allreduce_bytes(rows, ranks) + model.allgather_bytes(ranks)
        yield str(ranks), f"{expected:,.0f}", f"{size:,.0f}", f"{messages:.1f}"


def timed(path: Path, rows: int, cols: int, shaped: bool = False) -> tuple[float, float]:
    """Compute and communication on 2 ranks over TCP, in a network namespace if `shaped`."""
    generate(path, rows, cols, max(cols // 100, 1), "--implicit")
    inside = ("unshare", "--map-root-user", "--net", "sh", "-c", f'{SHAPED} && exec "$@"', "sh")
    prefix = (*(inside if shaped else ()), "mpiexec", "-n", 2, *TCP)
    iterations = 60 if rows > 1000 else 20_000
    runs = [run_prox(prefix, path, iterations) for _ in range(REPEATS)]
    return median(r["compute"] for r in runs), median(r["communication"] for r in runs)


def calibrated(path: Path) -> model.Machine:
    """Three runs, in each of which one term outweighs the others."""
    latency = timed(path, 10, 40)[1] / 3
    compute, exchange = timed(path, 200_000, 2)
    row, local = compute / 200_000, model.allreduce_bytes(200_000, 2) / (exchange - 3 * latency)
    compute, waiting = timed(path, 10_000, 20_000)
    memory = 8 * 10_000 * 20_000 / 2 / (compute - row * 10_000)
    machine = model.Machine(memory, row, latency, float("inf"), local, ranks_per_node=1)
    waiting -= model.communication(machine, 10_000, 20_000, 2)
    return replace(machine, waiting=waiting / compute)


def against_runs(path: Path, here: model.Machine) -> Iterator[Row]:
    for rows, cols, shaped in (
        (4000, 20_000, False),
        (20_000, 20_000, False),
        (100_000, 1000, False),
        (20_000, 4000, True),
        (100_000, 1000, True),
    ):
        machine = replace(here, link=1e9 / 8 / 2) if shaped else here  # both ways share it
        compute, communication = timed(path, rows, cols, shaped)
        yield (
            f"{rows:,} x {cols:,}",
            "1 Gbit/s" if shaped else "loopback",
            ms(model.compute(machine, rows, cols, 2)),
            ms(compute),
            ms(model.communication(machine, rows, cols, 2)),
            ms(communication),
        )


def on_ten_gigabits(here: model.Machine) -> model.Machine:
    return replace(here, latency=50e-6, link=1e10 / 8, ranks_per_node=8)


def against_thesis(here: model.Machine) -> Iterator[Row]:
    """Its memory speed and its waiting are fitted to dataset 1. Dataset 2 is a prediction."""
    rows, cols = DATASETS[0]
    machine = replace(on_ten_gigabits(here), memory=8 * rows * cols / 80 / 1.32, waiting=0)
    wire = model.communication(machine, rows, cols, 80)
    machine = replace(machine, waiting=(0.07 - wire) / 1.32)
    for (rows, cols), reported in zip(DATASETS, ((1.32, 0.07), (2.85, 0.15)), strict=True):
        yield (
            f"{rows:,} x {cols:,}",
            ms(model.compute(machine, rows, cols, 80)),
            ms(reported[0]),
            ms(model.allreduce(machine, rows, 80)),
            ms(model.communication(machine, rows, cols, 80)),
            ms(reported[1]),
        )


def projection(machine: model.Machine, passes: float, iterations: int) -> Iterator[Row]:
    rows, cols = DATASETS[1]
    for ranks in (80, 1000, 10_000):
        compute = model.compute(machine, rows, cols, ranks)
        allreduce, allgather = (
            model.allreduce(machine, rows, ranks),
            model.allgather(machine, ranks),
        )
        whole = compute + model.communication(machine, rows, cols, ranks)
        # Every iteration of auto has an Allreduce and two Allgathers, however few its columns.
        reading = passes * (1 + machine.waiting) * (compute - machine.row * rows)
        auto = reading + iterations * (machine.row * rows + allreduce + 2 * allgather)
        yield f"{ranks:,}", *map(ms, (compute, allreduce, allgather, whole, auto))


def main(folder: Path) -> None:
    print_table(("Ranks", "Bytes, model", "Bytes, counted", "Messages, counted"), traffic(folder))
    path = folder / "p.h5"
    here = calibrated(path)
    print(f"\n{here}")
    times = ("Compute, model", "measured", "Communication, model", "measured")
    print_table(("Problem", "Link", *times), against_runs(path, here))
    reported = ("Compute, model", "thesis", "Allreduce, model", "Communication, model", "thesis")
    print_table(("Problem", *reported), against_thesis(here))

    auto = solve(generate(path, 10_000, 20_000, 200, "--implicit"), "--tol", 1e-8)
    print(f"\nauto: {auto['passes']:.1f} passes, {auto['iterations']} iterations")
    cluster = on_ten_gigabits(here)
    header = ("Ranks", "Compute", "Allreduce", "Allgather", "prox-jadmm, an iteration", "auto, all")
    print_table(header, projection(cluster, auto["passes"], auto["iterations"]))
    for rows, cols in DATASETS:
        print(f"{rows} x {cols}: the Allreduce takes over at {model.takeover(cluster, rows, cols)}")
