"""Run benchmark suites. Finished runs are kept in benchmarks/runs and not repeated."""

import argparse
import os

from benchmarks import other_suites, tsp_suites
from benchmarks.store import Job, run_missing

#: These use both cores, or time the compiler, so nothing may run beside them.
_ALONE = ("threads", "start-up")


def suites() -> dict[str, list[Job]]:
    return {**tsp_suites.suites(), **other_suites.suites()}


def main() -> None:
    known = suites()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(known)}; default: all")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time; at most one a core")
    arguments = parser.parse_args()
    names = arguments.suites or list(known)
    for name in set(names) - known.keys():
        parser.error(f"unknown suite {name!r}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    run_missing(
        (job for name in names if name not in _ALONE for job in known[name]), arguments.jobs
    )
    run_missing((job for name in names if name in _ALONE for job in known[name]), 1)


if __name__ == "__main__":
    main()
