"""The first phase: solving weighted sums (the paper's step 1)."""

from itertools import pairwise

import numpy as np

from pymoo_pad._jit import Array
from pymoo_pad._search.archive import Batch
from pymoo_pad._search.search import Search
from pymoo_pad._search.weights import nearest_powers_of_ten, objective_ranges, power_for

_WAVE = 16  # solves that run side by side
_SHARE = 0.3  # of a time limit, for the default first phase


def _solve(
    search: Search, weights: Array, seconds: float, *, even_if_late: bool = False
) -> list[list[Batch]]:
    calls = [
        (search.engine.solve, (weight,), search.task(screen=False, seconds=seconds))
        for weight in weights
    ]
    return search.run(calls, even_if_late=even_if_late)


def set_scales(search: Search, costs: Array) -> None:
    """Normalise the weights by the ranges of `costs`, and take incumbents from the archive."""
    ranges, archive, slots = objective_ranges(costs), search.archive, search.archive.slots()
    if search.recipe.published:
        search.subproblems.normalise(nearest_powers_of_ten(ranges), 1.0)
    else:
        search.subproblems.normalise(ranges, power_for(costs) if search.recipe.dense_ends else 1.0)
    search.subproblems.update(Batch(archive.rows[slots], archive.costs[slots]), replace_all=True)


def find_ends(search: Search, seconds: float) -> None:
    """Solve each objective alone, which gives the scales and a front from end to end."""
    found = _solve(search, np.eye(search.n_obj), seconds, even_if_late=True)
    search.absorb(found, challenge=False)
    if len(search.archive):
        costs = [batch.costs for batches in found for batch in batches]
        set_scales(search, np.concatenate([search.archive.costs[search.archive.slots()], *costs]))


def decompose(search: Search) -> None:
    """Give every sub-problem an incumbent, and the archive its first solutions.

    The published method solves them all. The default solves a well-spread few, with a share
    of the time limit, and leaves the rest to the second phase.
    """
    count = len(search.subproblems)
    share = _SHARE * search.budget.seconds
    if not search.recipe.published and (least := search.engine.seconds_per_solve()):
        count = int(min(count, max(share / least, 8 * search.n_obj + 1)))
    seconds = share / count
    find_ends(search, seconds)
    search.sweep(search.n_obj)
    for start in range(search.n_obj, count, _WAVE):
        late = search.budget.remaining() < search.budget.seconds - share
        if late and not search.recipe.published:
            break
        chosen = search.sweep(min(_WAVE, count - start))
        found = _solve(search, search.subproblems.weights[chosen], seconds)
        for k, batches in zip(chosen, found, strict=True):
            for batch in batches:
                search.subproblems.assign(k, batch)
        search.absorb(found, challenge=not search.recipe.published)
    if search.engine.exact and search.n_obj == 2 and not search.recipe.published:
        bisect(search)


def _convex_hull(costs: Array) -> list[tuple[float, float]]:
    """The corners of the lower left hull of a bi-objective front, from left to right."""
    hull: list[tuple[float, float]] = []
    for x, y in sorted(costs.tolist()):
        while len(hull) > 1:
            (ax, ay), (bx, by) = hull[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def bisect(search: Search) -> None:
    """The dichotomic scheme (Aneja and Nair): solve for the normal of each edge of the hull."""
    solved: set[tuple[tuple[float, float], tuple[float, float]]] = set()
    while len(search.archive) and not search.budget.spent():
        hull = _convex_hull(search.archive.costs[search.archive.slots()])
        edges = [edge for edge in pairwise(hull) if edge not in solved]
        if not edges:
            return
        solved.update(edges)
        normals = np.array([(ay - by, bx - ax) for (ax, ay), (bx, by) in edges])
        normals /= normals.sum(axis=1, keepdims=True)
        # There are about as many supported points as variables, twice over, and two solves each.
        seconds = search.budget.seconds / (8 * search.n_var)
        for start in range(0, len(normals), _WAVE):
            search.absorb(_solve(search, normals[start : start + _WAVE], seconds))
