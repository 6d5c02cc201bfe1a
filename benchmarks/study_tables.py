"""The tables of docs/study.md, from the files that `benchmarks.study` leaves."""

import csv
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import data
from benchmarks.store import FOLDER
from benchmarks.tsp_tables import Rows


def _read(part: str, name: str) -> list[dict[str, str]]:
    with (FOLDER / part / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _distinct(rows: list[dict[str, str]], column: str) -> list[str]:
    return list(dict.fromkeys(row[column] for row in rows))


def _means(part: str, column: str, form: str, factor: float = 1) -> Rows:
    rows = _read(part, "runs.csv")
    problems = _distinct(rows, "problem")
    yield "algorithm", "runs", *problems
    for algorithm in _distinct(rows, "algorithm"):
        own = [row for row in rows if row["algorithm"] == algorithm]
        samples = [
            factor * np.array([float(r[column]) for r in own if r["problem"] == p])
            for p in problems
        ]
        yield (
            algorithm,
            len(samples[0]),
            *(f"{s.mean():{form}} ± {s.std(ddof=1):{form}}" for s in samples),
        )


def points() -> Rows:
    head, *rows = map(list, _means("hundreds", "points", ",.0f"))
    yield head
    yield from rows[:3]
    for key in ("pad", "momad"):
        published = (data.catalogue()[str(name)]["paper"][key]["points"] for name in head[2:])
        yield f"the paper's {key.upper()}", 20, *(f"{count:,}" for count in published)


def claim() -> Rows:
    yield "instance", "hypervolume", "epsilon"
    for part in ("hundreds", "larger"):
        tests = [
            t
            for t in _read(part, "tests.csv")
            if (t["first"], t["second"]) == ("PAD.paper()", "MOMAD")
        ]
        for problem in _distinct(tests, "problem"):
            yield problem, *(test["verdict"] for test in tests if test["problem"] == problem)


def _speed_ups(part: str) -> Rows:
    rows = _read(part, "speed-ups.csv")
    yield "rival", *_distinct(rows, "problem")
    for rival in _distinct(rows, "rival"):
        ratios = (float(row["speed_up"]) for row in rows if row["rival"] == rival)
        yield rival, *(f"{ratio:,.0f}" if ratio >= 10 else f"**{ratio:.1f}**" for ratio in ratios)


TABLES: dict[str, Callable[[], Rows]] = {
    "points": points,
    "claim": claim,
    "epsilons": partial(_means, "hundreds", "epsilon", ",.1f", 1000),
    **{f"gaps-{part}": partial(_means, part, "gap_ppm", ",.0f") for part in ("hundreds", "larger")},
    **{f"speed-ups-{part}": partial(_speed_ups, part) for part in ("hundreds", "larger")},
}
