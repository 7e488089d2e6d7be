"""How a command fails, waits and speaks."""

import shutil
import sys
import time
from collections.abc import Iterator

MAKE = "make -f Makefile.ec2"


class Failure(Exception):
    """Its text is the one message that the user gets."""

    exit_code = 1


class BadUsage(Failure):
    exit_code = 2


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def require_programs(*names: str) -> None:
    if missing := [name for name in names if not shutil.which(name)]:
        raise Failure(f"install {' and '.join(missing)} on this machine first")


def attempts(patience: float) -> Iterator[None]:
    """Yields at once, and again after ever longer pauses until `patience` seconds have passed."""
    deadline = time.monotonic() + patience
    pause = patience / 600
    yield
    while time.monotonic() < deadline:
        time.sleep(pause)
        pause = min(1.5 * pause, patience / 60)
        yield
