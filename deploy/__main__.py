"""The program behind Makefile.ec2. It picks the target, and turns failures into one message."""

import os
import signal
import sys
from collections.abc import Callable

import settings as known
import targets
import thesis
from errors import MAKE, BadUsage, Failure, say
from record import Record
from settings import Settings

TARGETS: dict[str, Callable[[Settings, Record], int | None]] = {
    "plan": targets.plan,
    "up": targets.up,
    "status": targets.status,
    "run": targets.run,
    "stop": targets.stop,
    "fetch": targets.fetch,
    "ssh": targets.ssh,
    "down": targets.down,
    "thesis": thesis.experiment,
}


def main(target: str) -> int:
    if target not in TARGETS:
        lines = "\n".join(f"  {name:<16}{run.__doc__}" for name, run in TARGETS.items())
        print(f"Usage: {MAKE} TARGET [SETTING=VALUE...]\n\nTargets:\n{lines}")
        print(f"\nSettings:\n{known.describe()}")
        return 0
    given = known.given_in(os.environ)
    asked = known.parse(given)
    record = Record(asked.cluster, asked.state)
    if asked.region and (region := record.get("region", asked.region)) != asked.region:
        raise BadUsage(f"the cluster {asked.cluster!r} is in {region}; choose another CLUSTER")
    return TARGETS[target](known.parse(record.get("settings", {}) | given), record) or 0


if __name__ == "__main__":
    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, signal.default_int_handler)
    try:
        sys.exit(main(sys.argv[1] if sys.argv[1:] else "help"))
    except KeyboardInterrupt:
        say("jadmm: interrupted")
        sys.exit(5)
    except (Failure, OSError) as failure:
        say(f"jadmm: {failure}")
        sys.exit(getattr(failure, "exit_code", 1))
