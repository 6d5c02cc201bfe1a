"""Random instances of the paper's four families, on the scales of its public instances."""

import numpy as np

from pymoo_pad._costs.distances import TSPLIB_METRICS
from pymoo_pad._costs.table import CostTable, Map, check_size

FAMILIES = ("euclidean", "clustered", "random", "mixed")
#: The side of the square in which cities, or the centres of their clusters, are drawn.
_SIDE = 3163
#: The largest cost in the family "random", which is the diagonal of that square.
_LARGEST_RANDOM_COST = 4473
#: The mean number of cities in a cluster.
_CITIES_PER_CLUSTER = 25


def _random_table(n: int, rng: np.random.Generator) -> CostTable:
    """Return symmetric costs that are drawn uniformly, each on its own."""
    drawn = rng.integers(_LARGEST_RANDOM_COST + 1, size=(n, n), dtype=np.int16)
    upper = np.triu(drawn, 1)
    return CostTable("random", values=upper + upper.T)


def _plane_table(family: str, n: int, rng: np.random.Generator) -> CostTable:
    """Return the rounded distances between random points, which may lie in clusters."""
    points = rng.uniform(0, _SIDE, (n, 2))
    if family == "clustered":
        n_clusters = max(2, n // _CITIES_PER_CLUSTER)
        centres = points[rng.integers(n_clusters, size=n)]
        points = rng.normal(centres, _SIDE / np.sqrt(n))
    points = np.rint(points)
    return CostTable(family, points=points, metric=TSPLIB_METRICS["EUC_2D"][1], map=Map(points))


def generate_tables(family: str, n: int, n_obj: int, seed: int | None) -> list[CostTable]:
    """Return a table for each objective. In the family "mixed", Euclidean and random alternate."""
    if family not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(FAMILIES)}, got {family!r}")
    check_size(n, n_obj, "the instance")
    rng = np.random.default_rng(seed)
    kinds = ("euclidean", "random") if family == "mixed" else (family,)
    tables = []
    for j in range(n_obj):
        kind = kinds[j % len(kinds)]
        tables.append(_random_table(n, rng) if kind == "random" else _plane_table(kind, n, rng))
    return tables
