"""What the experiments share: files, runs and plots."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
from matplotlib.figure import Figure
from measure import BUILD, JADMM, launch

from problems import Array


@dataclass(frozen=True)
class Run:
    status: str
    history: Any
    x: Array  # a row for each iterate, from the start on
    y: Array


def generated(folder: Path, problem: str, *flags: object) -> Path:
    launch(1, JADMM, "generate", problem, *flags, "-o", folder / "problem.h5")
    return folder / "problem.h5"


def separable(folder: Path, b: object, blocks: Sequence[Mapping[str, Any]]) -> Path:
    with h5py.File(folder / "problem.h5", "w") as file:
        file.attrs["problem"], file["b"] = "separable", b
        for number, block in enumerate(blocks):
            group = file.create_group(f"blocks/{number}")
            for name, value in block.items():
                (group.attrs if isinstance(value, str) else group)[name] = value
    return folder / "problem.h5"


def compare(path: Path, methods: Iterable[str], iterations: int, tol: float = 1e-300) -> list[Run]:
    output = path.with_name("histories.h5")
    flags = ("--max-iter", iterations, "--tol", tol, "--keep-iterates", "--certify-every", 0)
    launch(1, JADMM, "compare", path, "--methods", ",".join(methods), *flags, "-o", output)
    with h5py.File(output) as file:
        groups = [file["runs"][name] for name in sorted(file["runs"], key=int)]
        parts = ("history", "iterates/x", "iterates/y")
        return [Run(g.attrs["status"], *(g[part][()] for part in parts)) for g in groups]


def panels(rows: int, cols: int, height: float = 3.2) -> tuple[Figure, Any]:
    figure = Figure(figsize=(10, height * rows), layout="constrained")
    return figure, figure.subplots(rows, cols)


def keep(figure: Figure, name: str) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    (BUILD / "papers").mkdir(exist_ok=True)
    figure.savefig(BUILD / "papers" / f"{name}.png", dpi=80)
