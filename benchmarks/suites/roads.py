"""Real streets, with LKH as the peer."""

import time
import warnings
from typing import Any

import numpy as np

from benchmarks import streets
from benchmarks.lkh import solve_with_lkh
from benchmarks.measure import timed
from benchmarks.store import Job, Record, Rows, median
from pymoo_pad import PAD, MultiModalTSP, MultiObjectiveTSP
from pymoo_pad._base.arrays import Array

#: Of length and time. A road's length is about ten times its time.
WEIGHTS = np.array([(1, 0), (1, 10), (0, 1)])
#: The city, its stops and PAD's seconds.
MATRICES = (
    ("berlin", 100, 1),
    ("berlin", 300, 5),
    ("berlin", 1000, 20),
    ("berlin", 3000, 120),
    ("chicago", 300, 5),
    ("chicago", 1000, 20),
    ("sydney", 1000, 20),
)
#: The city, its addresses, the parcels that go to them and PAD's seconds.
PARCELS = (("berlin", 100, 1000, 2), ("berlin", 300, 3000, 10))
NETWORKS = (("berlin", 200), ("chicago", 100), ("sydney", 50))


def lkh_value(matrix: Array) -> float:
    tour = solve_with_lkh(matrix, 1)
    return float(matrix[tour, np.roll(tour, -1)].sum())


def lkh_run(city: str, n_stops: int, weight: int) -> Record:
    matrix = np.tensordot(WEIGHTS[weight], streets.fastest_paths(city, n_stops), 1)
    started = time.process_time()
    return {"value": lkh_value(matrix), "seconds": time.process_time() - started}


def _solved(matrices: Array, seconds: float | None, seed: int) -> Record:
    """A run's record, with its best value under each of the weights."""
    termination = None if seconds is None else ("time", seconds)
    result, record = timed(MultiObjectiveTSP(matrices), PAD(), termination, seed)
    return {**record, "values": (result.F @ WEIGHTS.T).min(axis=0).tolist()}


def matrix_run(city: str, n_stops: int, seconds: float | None, seed: int) -> Record:
    return _solved(streets.fastest_paths(city, n_stops), seconds, seed)


def parcels_run(city: str, n_addresses: int, n_stops: int, seconds: float, seed: int) -> Record:
    """Each address gets one parcel, and the others go to addresses at random."""
    others = np.random.default_rng(1).integers(n_addresses, size=n_stops - n_addresses)
    at = np.concatenate([np.arange(n_addresses), others])
    return _solved(streets.fastest_paths(city, n_addresses)[:, at][:, :, at], seconds, seed)


def streets_run(city: str, n_stops: int) -> Record:
    """The whole network, against Dijkstra and LKH under each weight."""
    arcs = streets.arcs_of(city)
    stops = streets.random_stops(arcs, n_stops)
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        problem = MultiModalTSP.from_network(arcs.tolist(), stops.tolist(), layout="arcs")
    building = time.perf_counter() - started
    result, record = timed(problem, PAD(), ("time", 5), 1)
    peer = [lkh_value(streets.between_stops(arcs, arcs[:, 2:] @ w, stops)) for w in WEIGHTS]
    above = percent_above((result.F @ WEIGHTS.T).min(axis=0), peer)
    return {**record, "building": building, "above": above}


def percent_above(values: Array, peer: list[float]) -> float:
    """Under the worst of the weights."""
    return float(100 * (np.divide(values, peer) - 1).max())


def _lkh(city: str, n_stops: int) -> list[Job]:
    return [Job(lkh_run, (city, n_stops, weight)) for weight in range(len(WEIGHTS))]


def _pad(city: str, n_stops: int, seconds: float | None) -> list[Job]:
    return [Job(matrix_run, (city, n_stops, seconds, seed)) for seed in (1, 2, 3)]


def _parcels(*case: Any) -> list[Job]:
    return [Job(parcels_run, (*case, seed)) for seed in (1, 2, 3)]


def _above_lkh(city: str, n_stops: int, jobs: list[Job]) -> str:
    peer = [job.result()["value"] for job in _lkh(city, n_stops)]
    runs = [job.result()["values"] for job in jobs]
    return f"{np.median([percent_above(values, peer) for values in runs]):z.2f}"


_RUNS = (*MATRICES, ("berlin", 300, None), ("chicago", 1000, None))


def roads() -> Rows:
    yield "city", "stops", "seconds", "above LKH (%)", "points", "peak memory (GB)", "LKH's seconds"
    for city, n_stops, limit in _RUNS:
        jobs = _pad(city, n_stops, limit)
        yield (
            city.title(),
            f"{n_stops:,}",
            limit or f"no limit: {median(jobs, 'seconds'):.0f}",
            _above_lkh(city, n_stops, jobs),
            f"{median(jobs, 'points'):,.0f}",
            f"{median(jobs, 'peak_gb'):.1f}",
            f"{sum(job.result()['seconds'] for job in _lkh(city, n_stops)):,.0f}",
        )


def parcels() -> Rows:
    yield "city", "addresses", "stops", "seconds", "above LKH on the addresses (%)", "points"
    for city, n_addresses, n_stops, limit in PARCELS:
        jobs = _parcels(city, n_addresses, n_stops, limit)
        above, points = _above_lkh(city, n_addresses, jobs), f"{median(jobs, 'points'):,.0f}"
        yield city.title(), n_addresses, f"{n_stops:,}", limit, above, points


def street_networks() -> Rows:
    yield "city", "stops", "roads to problem (s)", "search (s)", "above LKH (%)", "points"
    for job in SUITES["streets"]:
        (city, n_stops), run = job.arguments, job.result()
        times = f"{run['building']:.1f}", f"{run['seconds']:.1f}"
        yield city.title(), n_stops, *times, f"{run['above']:z.2f}", f"{run['points']:,}"


_PEER = [job for city, n_stops, _ in MATRICES for job in _lkh(city, n_stops)]
SUITES = {
    "roads-lkh": _PEER,
    "roads": [
        *_PEER,
        *(job for run in _RUNS for job in _pad(*run)),
        *(job for case in PARCELS for job in _parcels(*case)),
    ],
    "streets": [Job(streets_run, network) for network in NETWORKS],
}
TABLES = (roads, parcels, street_networks)
