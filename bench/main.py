"""Runs benchmark suites and prints their tables as Markdown. Start it with bench/run."""

import argparse
import tempfile
from pathlib import Path

import accelerations
import calls
import fitting
import foundation
import large
import papers
import programs
import reading
import scaling
import tuned
import versus
from measure import BUILD

SUITES = {
    "foundation": foundation.main,
    "peers": versus.main,
    "dense": fitting.dense,
    "sparse": fitting.sparse,
    "real": fitting.real,
    "programs": programs.main,
    "calls": calls.main,
    "papers": papers.main,
    "tuned": tuned.main,
    "accelerations": accelerations.main,
    "memory": large.memory,
    "thesis": large.thesis,
    "checkpoints": large.checkpoints,
    "reading": reading.main,
    "scaling": scaling.main,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    names = parser.parse_args().suites or list(SUITES)
    if unknown := set(names) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    for name in names:
        with tempfile.TemporaryDirectory(dir=BUILD) as folder:
            SUITES[name](Path(folder))
