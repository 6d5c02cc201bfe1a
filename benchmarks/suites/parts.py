"""The ablation: the default PAD, composed again with one part left out."""

from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.measure import scored
from benchmarks.store import Job, Record, Rows, median
from pymoo_pad._algorithms.base import FrontAlgorithm
from pymoo_pad._algorithms.methods import default_pad
from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.tsp.model import TourModel
from pymoo_pad._problems.tsp.tuned import TunedEngine
from pymoo_pad._problems.tsp.tuning import SolverTuning, TourTuning
from pymoo_pad._search.lattices import EvenLattice
from pymoo_pad._search.method import Method
from pymoo_pad._search.phases.decomposition import PacedWeights, complete_hull

DEFAULT = default_pad(None, None, None)
PULLS: Any
ROUNDS: Any
PULLS, BRIDGES, ROUNDS = DEFAULT.later_phases


class _WithoutPotentials(TunedEngine):
    def _reduce(self, matrix: Array) -> Array:
        return np.zeros(len(matrix))


def _on(engine: type[TunedEngine] = TunedEngine, **tuning: Any) -> Method:
    variant = type("Variant", (engine,), {"tuning": TourTuning(**tuning)})
    return replace(
        DEFAULT, engines={TourModel: lambda m, count: variant(m.graph(), m.scales, count)}
    )


VARIANTS = {
    "nothing": DEFAULT,
    "edge assembly": _on(solver=SolverTuning(most_assembled_nodes=0)),
    "runners-up": _on(runners_up=1),
    "potentials": _on(_WithoutPotentials),
    "recombination": _on(mates=0, revisit_mates=0, donor_mates=0, hurried_mates=0),
    "deep moves": _on(
        move_edges=2,
        move_edges_beyond_two=2,
        hurried_move_edges=2,
        probes=0.0,
        revisit_probes=0.0,
        hurried_probes=0.0,
    ),
    "pulls": replace(DEFAULT, later_phases=(BRIDGES, ROUNDS)),
    "bridges": replace(DEFAULT, later_phases=(PULLS, ROUNDS)),
    "previews": replace(DEFAULT, first_phases=(PacedWeights(), complete_hull)),
    "dense ends": replace(DEFAULT, lattice=EvenLattice()),
    "revisits": replace(DEFAULT, later_phases=(PULLS, BRIDGES, replace(ROUNDS, revisits=0))),
    "bandit": replace(DEFAULT, later_phases=(replace(PULLS, greed=0.0), BRIDGES, ROUNDS)),
    "noise": default_pad(None, None, 0.0),
}
INSTANCES = ("kroAB100", "rdAB100")


def ablated(name: str, seconds: float, variant: str, seed: int) -> Record:
    return scored(name, FrontAlgorithm(VARIANTS[variant]), ("time", seconds), seed)


def _jobs(name: str, seconds: float, variant: str) -> list[Job]:
    return [Job(ablated, (name, seconds, variant, seed)) for seed in (1, 2, 3)]


def ablation() -> Rows:
    yield "left out", *INSTANCES
    for variant in VARIANTS:
        yield variant, *(f"{median(_jobs(name, 1.1, variant), 'gap'):.1f}" for name in INSTANCES)


SUITES = {"ablation": [j for name in INSTANCES for v in VARIANTS for j in _jobs(name, 1.1, v)]}
TABLES = (ablation,)
