"""How a command fails, waits and speaks."""

import itertools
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
    """Yields at once and after ever longer pauses: five times, and on for `patience` seconds."""
    deadline = time.monotonic() + patience
    for count in itertools.count():
        yield
        if count >= 4 and time.monotonic() > deadline:
            return
        time.sleep(0.05 * 1.5 ** min(count, 13))
