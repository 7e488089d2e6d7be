"""What a round costs on a cluster. docs/scaling.md explains the terms."""

import math
from dataclasses import dataclass

AGREED_BYTES = 80  # a rank's part of the Allgather: ten numbers


@dataclass(frozen=True)
class Machine:
    memory: float  # bytes of A a second that a rank reads, with all ranks of its node at work
    row: float  # seconds an iteration for each entry of the replicated vectors
    latency: float  # seconds a message
    link: float  # bytes a second out of a node
    local: float  # bytes a second that a rank sends and adds up, the link aside
    ranks_per_node: int
    waiting: float = 0  # for the slowest rank, as a part of the compute time


def compute(machine: Machine, rows: float, cols: float, ranks: int) -> float:
    return 8 * rows * cols / (ranks * machine.memory) + machine.row * rows


def allreduce_bytes(rows: float, members: float) -> float:
    """Out of each member of a reduce-scatter and an allgather, be they ranks or whole nodes."""
    return 2 * 8 * rows * (members - 1) / members


def allgather_bytes(ranks: int) -> float:
    return AGREED_BYTES * (ranks - 1)


def allreduce(machine: Machine, rows: float, ranks: int) -> float:
    nodes = math.ceil(ranks / machine.ranks_per_node)
    return (
        2 * math.ceil(math.log2(ranks)) * machine.latency
        + allreduce_bytes(rows, ranks) / machine.local
        + allreduce_bytes(rows, nodes) / machine.link
    )


def allgather(machine: Machine, ranks: int) -> float:
    """Every rank of a node receives its own copy of what comes from the other nodes."""
    crossing = machine.ranks_per_node * AGREED_BYTES * max(ranks - machine.ranks_per_node, 0)
    return math.ceil(math.log2(ranks)) * machine.latency + crossing / machine.link


def communication(machine: Machine, rows: float, cols: float, ranks: int) -> float:
    waiting = machine.waiting * compute(machine, rows, cols, ranks)
    return allreduce(machine, rows, ranks) + allgather(machine, ranks) + waiting


def takeover(machine: Machine, rows: float, cols: float) -> int:
    """The fewest ranks, in whole nodes, at which the Allreduce takes longer than the compute."""
    ranks = 2 * machine.ranks_per_node
    while allreduce(machine, rows, ranks) < compute(machine, rows, cols, ranks):
        ranks += machine.ranks_per_node
    return ranks
