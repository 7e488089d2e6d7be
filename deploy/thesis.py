"""The experiment of section 5.4.3 of Deng (2014), and its Table 5.2."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import sizing
import targets
from cluster import jobs
from errors import MAKE, BadUsage, Failure, say
from record import Record
from settings import Settings

METHODS = ("prox-jadmm", "auto")

# Far more than the 234 after which the thesis's slower run reached an error of 1e-4.
MOST_ITERATIONS = 2000


def steps(size: sizing.Size) -> list[list[str]]:
    shape = f"--rows {size.rows} --cols {size.cols} --nonzeros {size.nonzeros()}"
    lines = [
        f"generate basis-pursuit {shape} --shards -o thesis.h5",
        f"solve thesis.h5 --method prox-jadmm --max-iter {MOST_ITERATIONS} --json "
        "-o prox-jadmm.h5 --checkpoint prox-jadmm.checkpoint.h5",
        "solve thesis.h5 --method auto --json -o auto.h5 --checkpoint auto.checkpoint.h5",
        "verify thesis.h5 auto.h5",
    ]
    return [line.split() for line in lines]


def rows(generation: float, reports: Sequence[dict[str, Any]], price: float) -> Iterator[list[str]]:
    def cells(iteration: object, seconds: float | None, billed: bool = True) -> list[str]:
        if seconds is None:
            return ["-"] * 3
        cost = f"{seconds * price / 3600:.4f}" if billed else "-"
        return [str(iteration), f"{seconds:.4g}", cost]

    def row(label: str, groups: Iterator[list[str]]) -> list[str]:
        return [label, *(cell for group in groups for cell in group)]

    yield row("", (["Itr", "Time(s)", "Cost($)"] for _ in reports))
    yield row("Data generation", (cells("-", generation) for _ in reports))
    yield row("Loading", (cells("-", each["seconds"]["load"]) for each in reports))
    for label, key in (("CPU", "compute"), ("Comm.", "communication")):
        times = (each["seconds_per_iteration"][key] for each in reports)
        yield row(f"{label} per iteration", (cells("-", time, billed=False) for time in times))
    for reached in zip(*(each["milestones"] for each in reports), strict=True):
        label = f"Reach {reached[0]['error']:.0e}"
        yield row(label, (cells(each["iteration"], each["seconds"]) for each in reached))
    yield row("End", (cells(each["iterations"], each["seconds"]["solve"]) for each in reports))


def table(folder: Path, price: tuple[float, str]) -> str:
    reports = [json.loads((folder / f"{step}.out").read_text()) for step in (2, 3)]
    first = reports[0]
    lines = [
        f"Table 5.2: {first['rows']} x {first['cols']} on {first['ranks']} ranks",
        f"${price[0]:.2f} an hour, at {price[1]}\n",
        f"{'':<20}" + "".join(f"{method:>30}" for method in METHODS),
    ]
    for label, *cells in rows(float((folder / "1.seconds").read_text()), reports, price[0]):
        lines.append(f"{label:<20}" + "".join(f"{cell:>10}" for cell in cells))
    lines.append(f"{'Status':<20}" + "".join(f"{each['status']:>30}" for each in reports))
    return "\n".join(lines) + "\n"


def begin(settings: Settings, record: Record) -> str:
    machine = targets.machine_of(settings, record)
    if sizing.memory_needed(settings, machine) > sizing.memory_usable(machine):
        raise BadUsage(f"the problem does not fit the nodes' memory; see {MAKE} plan")
    if sizing.disk_needed(settings) > settings.disk:
        raise BadUsage(f"the shards do not fit the nodes' disks; see {MAKE} plan")
    about = {"own_cluster": not targets.living_nodes(settings, record)}
    targets.plan(settings, record)
    targets.up(settings, record)
    return jobs.start(record, "thesis", steps(sizing.size_of(settings)), about)


def experiment(settings: Settings, record: Record) -> None:
    """up, generate a dataset in shards, solve it by both methods, print Table 5.2, down"""
    price = sizing.price_of(settings)
    if not price:
        raise BadUsage("the cost columns need PRICE, the dollars an hour of one node")
    job = next(reversed(record.jobs()), "")
    unfinished = job.endswith("-thesis") and not record.get(f"shown-{job}")
    if unfinished and record.nodes()[0].name not in targets.living_nodes(settings, record):
        raise Failure(f"the head node of the job {job} is gone; run {MAKE} down, and start again")
    if unfinished:
        say(f"taking up the job {job} again")
    else:
        job = begin(settings, record)
    say(f"should this command be cut off, {MAKE} thesis takes the job up again")
    jobs.follow(record, job)
    jobs.fetch(record, settings.results)
    record.put(f"shown-{job}", True)
    try:
        if code := jobs.exit_code(settings.results, job):
            raise Failure(f"the experiment ended with code {code}; see {settings.results / job}")
        text = table(settings.results / job, price)
        (settings.results / job / "table.txt").write_text(text)
        print(f"\n{text}", flush=True)
    finally:
        if record.get(f"job-{job}")["own_cluster"]:
            targets.down(settings, record)
