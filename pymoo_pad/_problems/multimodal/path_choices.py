"""The choices between the stops of a network: each pair's Pareto-optimal paths.

A label search (paths.py) from each stop finds them. Where there are too many, an even cover is
kept, and with two objectives also all supported paths (supported.py), so that every weighted sum
keeps its optimum.
"""

import warnings
from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.thinning import even_subset
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.earlier import is_as_in_0_2
from pymoo_pad._base.terminal import show_progress
from pymoo_pad._compiling.announcing import announcing_compilation
from pymoo_pad._problems.multimodal.choices import Choices
from pymoo_pad._problems.multimodal.network import MOST_PATHS
from pymoo_pad._problems.multimodal.paths import PathSearch, Roads
from pymoo_pad._problems.multimodal.supported import supported_paths

#: The labels of the searches from all stops together, which are shared out among the junctions.
#: Raising it thins less, and takes more time and memory.
_LABEL_BUDGET = 2.5e7
#: The bounds on a junction's share of those labels. Raising the first thins less in the largest
#: networks, and raising the second does so in small ones.
_LEAST_SHARE = 8
_MOST_SHARE = 4096


class _PathsFromStop(NamedTuple):
    """The paths that are kept from one stop to the others."""

    #: Each path's junctions, from the stop on.
    paths: list[Array]
    #: Their costs in the same order, as rows and blocks of rows that are yet to be stacked.
    costs: list[Array]
    #: The numbers of paths beyond which some were dropped. It is empty if none was.
    limits: list[int]


def choices_between(
    stops: list[int], n_junctions: int, arcs: Array, costs: Array, max_paths: int
) -> tuple[Choices, list[Array]]:
    """Return the choices between the stops, and the paths that their labels stand for.

    A choice with the label k goes along paths[k], and one with -k goes along it backwards. So the
    labels start at 1, and paths[0] is empty.

    Args:
        stops: The junctions to visit.
        n_junctions: The number of all junctions.
        arcs: [arc, 2]: its tail and its head.
        costs: [arc, objective]: whole numbers of at least 0.
        max_paths: The most paths that a pair keeps, beside its supported ones.
    """
    n_obj = costs.shape[1]
    is_symmetric = _is_symmetric(arcs, costs)
    leaving = Roads.of(n_junctions, arcs, costs)
    entering = Roads.of(n_junctions, arcs[:, ::-1], costs)
    search = PathSearch(leaving, _junction_share(n_junctions, len(stops), n_obj, max_paths))
    stop_at = {junction: stop for stop, junction in enumerate(stops)}

    paths = [np.zeros(0, np.int32)]
    pair_list = []
    cost_blocks = [np.zeros((0, n_obj))]
    limits = []
    # In a symmetric network each pair is searched one way only, from its earlier stop.
    origins = stops[:-1] if is_symmetric else stops
    for a, origin in enumerate(origins):
        targets = stops[a + 1 :] if is_symmetric else stops[:a] + stops[a + 1 :]
        found = _paths_from(origin, targets, search, entering, max_paths)
        paths += found.paths
        pair_list += [(a, stop_at[path[-1]]) for path in found.paths]
        cost_blocks += found.costs
        limits += found.limits
        show_progress(f"paths from stop {a + 1} of {len(stops)}")
    show_progress("")
    if limits:
        _warn_of_thinning(min(limits), n_obj)

    pairs = np.array(pair_list, int).reshape(-1, 2)
    path_costs = np.vstack(cost_blocks)
    labels = np.arange(1, len(paths))
    if is_symmetric:
        pairs = np.vstack([pairs, pairs[:, ::-1]])
        path_costs = np.vstack([path_costs, path_costs])
        labels = np.append(labels, -labels)
    return Choices.of(len(stops), pairs, path_costs, labels), paths


def _paths_from(
    origin: int, targets: list[int], search: PathSearch, entering: Roads, max_paths: int
) -> _PathsFromStop:
    """Find the paths to keep from one junction to the targets. `entering` is the reversed roads."""
    with announcing_compilation():
        search.start_from(origin)
    paths = []
    cost_blocks = []
    limits = []
    if search.has_thinned:
        limits.append(min(max_paths, search.share))
    for target in targets:
        labels, costs = search.labels_at(target)
        if len(labels) > max_paths:
            limits.append(max_paths)
        kept = even_subset(costs, max_paths, np.zeros(len(costs)))
        paths += [search.path_of(label) for label in labels[kept]]
        cost_blocks.append(costs[kept])

    # The supported paths come last, so that of two with the same costs the one above stays.
    if limits and search.n_obj == 2 and not is_as_in_0_2():
        parents, tree_costs = search.first_tree
        with announcing_compilation():
            supported = list(supported_paths(search.roads, entering, parents, tree_costs, targets))
        for path, path_costs in supported:
            paths.append(path)
            cost_blocks.append(path_costs)
    return _PathsFromStop(paths, cost_blocks, limits)


def _is_symmetric(arcs: Array, costs: Array) -> bool:
    """Whether every arc has a way back with the same costs."""
    there = _distinct_rows(np.hstack([arcs, costs]))
    back = _distinct_rows(np.hstack([arcs[:, ::-1], costs]))
    return np.array_equal(there, back)


def _distinct_rows(rows: Array) -> Array:
    """Return what `np.unique(rows, axis=0)` does, but faster."""
    rows = rows[np.lexsort(rows.T[::-1])]
    differs_from_previous = np.diff(rows, axis=0).any(axis=1)
    return rows[np.append(True, differs_from_previous)]


def _junction_share(n_junctions: int, n_stops: int, n_obj: int, max_paths: int) -> int:
    """Return how many paths from one stop a junction accepts before it is thinned."""
    affordable = _LABEL_BUDGET / n_junctions / n_stops / (n_obj - 1) ** 2
    share = int(np.clip(affordable, _LEAST_SHARE, _MOST_SHARE))
    if max_paths > MOST_PATHS:
        # A user who asks for more paths than the default gets them, whatever the budget.
        return max(share, max_paths)
    return share


def _warn_of_thinning(limit: int, n_obj: int) -> None:
    kept = "the best under every weight" if n_obj == 2 else "the best in each objective"
    warnings.warn(
        f"some places are joined by more than {limit} Pareto-optimal paths; of those, {kept} and "
        "an even cover are kept, so the front may lack points; max_paths (--max-paths) sets the "
        "number",
        stacklevel=4,
    )
