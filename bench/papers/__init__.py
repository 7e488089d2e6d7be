"""The experiments of the five papers. The plots go to build/papers, and docs/papers.md has them."""

from pathlib import Path

from papers import boergens, choi, pitfalls, thesis


def main(folder: Path) -> None:
    for experiment in (
        thesis.exchange,
        thesis.basis_pursuit,
        thesis.linear_rates,
        boergens.mesh_table,
        boergens.profiles,
        choi.grids,
        pitfalls.divergence,
        pitfalls.spiral,
    ):
        experiment(folder)
