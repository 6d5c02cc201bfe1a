"""Stops that share a site, as parcels share an address.

A site is a group of stops whose legs to each other are far cheaper than any leg out of it. Such
stops fill each other's candidate lists, so that few moves change the order of the sites. Twins are
stops of one site that have the same costs to and from all others, but for a service time.

Sites come in up to two *levels*: the stops that coincide, and then the groups of those that lie
close together. The nodes of the second level are the sites of the first. `site_detection` finds
them, and `solvers.by_sites` solves a problem with their help.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import kernel
from pymoo_pad._costs.weighted import PENALTY, Extent, weighted_matrix
from pymoo_pad._problems.tsp.graph import Graph
from pymoo_pad._problems.tsp.matrices import restrict_tours, submatrix
from pymoo_pad._problems.tsp.site_detection import first_stops

#: A level is worth using if one of its sites has this many stops.
_CROWDED_SITE = 8
#: A level is also worth using if it saves this share of the nodes.
_LEAST_SAVED_SHARE = 0.1
#: A level with fewer sites than this has no order worth solving.
_LEAST_SITES = 4
#: A detour through a site is a short cut if it costs less than this share of the direct leg.
#: The lengths of fastest paths often allow smaller savings, which are left to local search.
_SHORT_CUT_SHARE = 0.8
#: The legs from each site on which a short cut is looked for. More miss fewer, and take longer.
_TRIED_LEGS = 3
#: A weighted cost is stored in single precision, so it is off by at most this share.
_ROUNDING = float(np.finfo(np.float32).eps)
#: The side of a stop that its legs out are on. Its legs in are on side 1.
_OUT = 0


@kernel
def _bound_offsets(matrix: Array, firsts: Array, bounds: Array) -> bool:
    """Bound the constant by which each stop's legs could differ from those of its site's first.

    Each leg narrows `bounds[stop, side]`, the least and the largest constant that would explain
    the legs so far, up to rounding. Returns False if a leg is forbidden for only one of two such
    stops.
    """
    for a in range(len(matrix)):
        for b in range(len(matrix)):
            for side in range(2):
                stop, other = (a, b) if side == _OUT else (b, a)
                first = firsts[stop]
                if first == stop or other in (stop, first):
                    continue
                own = np.float64(matrix[a, b])
                of_first = np.float64(matrix[first, b] if side == _OUT else matrix[a, first])
                if (own < PENALTY) != (of_first < PENALTY):
                    return False
                if own < PENALTY:
                    offset = own - of_first
                    error = 1 + _ROUNDING * (abs(own) + abs(of_first))
                    bounds[stop, side, 0] = max(bounds[stop, side, 0], offset - error)
                    bounds[stop, side, 1] = min(bounds[stop, side, 1], offset + error)
    return True


def _are_twins(matrix: Array, firsts: Array) -> bool:
    """Return whether every stop is a twin of the first stop of its site."""
    bounds = np.tile([-np.inf, np.inf], (len(matrix), 2, 1))
    if not _bound_offsets(matrix, firsts, bounds):
        return False
    return bool((bounds[:, :, 0] <= bounds[:, :, 1]).all())


def _load_twin_kernel() -> None:
    """Compile or load the kernel behind `_are_twins`, by running it on a single stop.

    Kernels are loaded before the clock starts, by solving a tiny problem. That problem has no
    sites, so without this call the kernel would be compiled within a real problem's time limit.
    """
    _are_twins(np.zeros((1, 1), np.float32), np.zeros(1, np.int64))


class Sites:
    """One level of sites: a partition of a weighted matrix's nodes.

    A tour passes through a site's nodes in ascending order, from its *entry* to its *exit*. Sites
    are numbered in the order of their entries.
    """

    def __init__(self, firsts: Array, matrix: Array) -> None:
        """`firsts` has, for each node, the lowest node of its site."""
        entries, sizes = np.unique(firsts, return_counts=True)
        #: The first node of each site, which stands for the site.
        self.entries = entries
        self._sizes = sizes
        # All nodes, site by site, and the index among them at which each site begins.
        self._members = np.argsort(firsts, kind="stable")
        self._starts = np.cumsum(sizes) - sizes
        self._exits = self._members[self._starts + sizes - 1]
        #: Whether a tour's cost follows from the order of its sites: their stops are twins, and a
        #: second visit to a site does not pay.
        self.is_order_enough = _are_twins(matrix, firsts) and not self._has_short_cut(matrix)

    def __len__(self) -> int:
        return len(self.entries)

    def _has_short_cut(self, matrix: Array) -> bool:
        """Return whether one of a few legs between sites is far cheaper by way of a third site."""
        has_several_stops = self._sizes > 1
        entries, exits = self.entries[has_several_stops], self._exits[has_several_stops]
        tails = self.entries
        for shift in range(1, _TRIED_LEGS + 1):
            heads = np.roll(tails, shift)
            # A row is a leg, and a column is the site that it goes through.
            detours = matrix[np.ix_(tails, exits)] + matrix[np.ix_(entries, heads)].T
            # The stop that is visited on the way saves its leg within the site.
            detours -= matrix[entries, exits]
            if (detours.min(axis=1) < _SHORT_CUT_SHARE * matrix[tails, heads]).any():
                return True
        return False

    def between(self, matrix: Array) -> Array:
        """Return the costs between the sites, which are those between their entries."""
        return submatrix(matrix, self.entries)

    def contract(self, tours: Array) -> Array:
        """Return tours of the nodes as tours of the sites, in the order of their entries."""
        return restrict_tours(tours, self.entries)

    def expand(self, tours: Array) -> Array:
        """Return tours of the sites as tours of their nodes."""
        sites = tours.ravel()
        sizes = self._sizes[sites]
        # Each site is a run of `_members`, which is copied to its own run of the flat result.
        starts_in_result = np.cumsum(sizes) - sizes
        shifts = np.repeat(self._starts[sites] - starts_in_result, sizes)
        nodes = self._members[np.arange(sizes.sum()) + shifts]
        return nodes.reshape(len(tours), len(self._members)).astype(np.int16)

    def from_site_to_site(self, matrix: Array, *, directed: bool) -> Array:
        """Return a copy of the matrix with only the legs from one site's exit to another's entry.

        An undirected tour may pass through a site either way, so there both count as either.
        """
        tails, heads = self._exits, self.entries
        if not directed:
            tails = heads = np.union1d(tails, heads)
        allowed = np.full_like(matrix, PENALTY)
        allowed[np.ix_(tails, heads)] = matrix[np.ix_(tails, heads)]
        allowed[self._exits, self.entries] = PENALTY
        allowed[self.entries, self._exits] = PENALTY
        return allowed


def _is_worth_using(firsts: Array) -> bool:
    _, sizes = np.unique(firsts, return_counts=True)
    if len(sizes) < _LEAST_SITES:
        return False
    saved_share = 1 - len(sizes) / len(firsts)
    return bool(sizes.max() >= _CROWDED_SITE or saved_share >= _LEAST_SAVED_SHARE)


def blend(costs: Array, extent: Extent) -> Array:
    """Return a weighted matrix whose sites are those that all objectives share."""
    # With these weights, a difference in one objective hardly ever cancels one in another.
    weights = np.sqrt(np.arange(costs.shape[2]) + np.pi) / np.maximum(extent.largest, 1)
    return weighted_matrix(costs, extent, weights)


def find_sites(matrix: Array, is_tied: Array) -> list[Sites]:
    """Return a weighted matrix's levels of sites, from fine to coarse.

    A level that would not help is left out. A node that `is_tied` by a rule of the route is a site
    of its own.
    """
    levels = []
    for coinciding in (True, False):
        firsts = first_stops(matrix, is_tied, coinciding=coinciding)
        if _is_worth_using(firsts):
            sites = Sites(firsts, matrix)
            levels.append(sites)
            matrix = sites.between(matrix)
            is_tied = is_tied[sites.entries]
    return levels


def twins_of(levels: list[Sites]) -> Sites | None:
    """Return the first level if a tour's cost follows from the order of its sites, or else None."""
    if levels and levels[0].is_order_enough:
        return levels[0]
    return None


class GraphSites:
    """The levels of sites that an engine uses on its graph.

    A graph of up to `few_nodes` nodes has none. Without `uses_shared`, only the ends have any.
    """

    def __init__(self, graph: Graph, *, few_nodes: int, uses_shared: bool) -> None:
        _load_twin_kernel()
        self._is_small = len(graph) <= few_nodes
        self._is_tied = graph.required[:, 0] >= 0
        self._is_tied[graph.n_cities :] = True  # This is the node that closes an open route.
        #: The levels that all objectives share, which serve every weight.
        self.shared: list[Sites] = []
        if uses_shared and not self._is_small:
            self.shared = find_sites(blend(graph.costs, graph.extent), self._is_tied)

    def of_end(self, matrix: Array) -> list[Sites]:
        """Return the levels for an end of the front, given that one objective's weighted matrix.

        An objective can have sites that the others lack, or larger ones, such as toll zones. Its
        own levels are taken if they leave fewer nodes than the shared ones do.
        """
        if self._is_small:
            return []
        own = find_sites(matrix, self._is_tied)
        if not self.shared:
            return own
        if own and len(own[0]) < len(self.shared[0]):
            return own
        return self.shared


class DistinctStops:
    """The stops whose order counts: one for each site of twins, or all stops if there are none."""

    def __init__(self, graph: Graph, levels: list[Sites]) -> None:
        self._twins = twins_of(levels)
        self.has_twins = self._twins is not None
        #: Their nodes, among which is the one that closes an open route.
        self.nodes = np.arange(len(graph)) if self._twins is None else self._twins.entries
        #: The size that the search is tuned to. Only with twins does it count that closing node.
        self.n_cities = len(self.nodes) if self.has_twins else graph.n_cities
        #: How many of the graph's cities there are for each of these, on average.
        self.cities_per_stop = graph.n_cities / self.n_cities

    def legs_that_count(self, matrix: Array, *, directed: bool) -> Array:
        """Return the matrix with only the legs that can change the order of these stops."""
        if self._twins is None:
            return matrix
        return self._twins.from_site_to_site(matrix, directed=directed)
