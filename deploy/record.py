"""What this machine remembers of a cluster: its key, its nodes and its jobs."""

import fcntl
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from errors import MAKE, Failure


def safe_name(cluster: str) -> str:
    """For files and AWS resources, whatever characters the cluster's name has."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", cluster)[:40].strip("-")
    return f"{stem or 'cluster'}-{hashlib.sha256(cluster.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Node:
    name: str  # the instance's id
    address: str  # for us
    private_address: str  # for the other nodes


@dataclass
class Record:
    """Each entry is a file of its own, so that two commands at once do not undo each other."""

    cluster: str
    state: Path
    folder: Path = field(init=False)

    def __post_init__(self) -> None:
        self.folder = self.state.absolute() / safe_name(self.cluster)

    def get(self, name: str, default: Any = None) -> Any:
        path = self.folder / f"{name}.json"
        try:
            return json.loads(path.read_text())
        except FileNotFoundError:
            return default
        except ValueError:
            raise Failure(f"{path} is damaged; delete it") from None

    def put(self, name: str, value: Any) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        aside = self.folder / f"{name}.{os.getpid()}.tmp"
        aside.write_text(json.dumps(value))
        aside.replace(self.folder / f"{name}.json")

    def nodes(self) -> list[Node]:
        """The first is the head, where mpirun runs."""
        if nodes := self.get("nodes"):
            return [Node(**node) for node in nodes]
        raise Failure(f"the cluster {self.cluster!r} is not up; run {MAKE} up")

    def jobs(self) -> list[str]:
        """Oldest first."""
        return sorted(path.stem.removeprefix("job-") for path in self.folder.glob("job-*.json"))

    def unfetched(self) -> list[str]:
        return [job for job in self.jobs() if not self.get(f"fetched-{job}")]

    def erase(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @contextmanager
    def lock(self) -> Iterator[None]:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(self.folder / "lock", "w") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise Failure(f"another up or down of {self.cluster!r} is under way") from None
            yield
