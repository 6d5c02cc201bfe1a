"""The default Pareto neighbourhood of a tour, and the kernel that explores it.

A tour is first recombined with a few archived tours near it on the front (`recombination.py`).
Then it tries the sequential moves in its sub-problem's pool (`move_pool.py`). The pool grows by an
ordinary search from each node whose neighbours are new to it, and by *probes*: searches from random
nodes, which may go deeper and lose more.
"""

from typing import NamedTuple

from pymoo_pad._archive.archive import Batch
from pymoo_pad._archive.sieve import Sieve, covers, has_room, n_objectives, nearby
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined, kernel
from pymoo_pad._compiling.rng import uniform
from pymoo_pad._problems.tsp.moves import move_pool
from pymoo_pad._problems.tsp.moves.move_pool import MoveStack, Pool
from pymoo_pad._problems.tsp.moves.neighbours import Visit, begin
from pymoo_pad._problems.tsp.moves.recombination import CycleSubsets, recombine
from pymoo_pad._problems.tsp.tours.tour import beside, is_directed


class Reach(NamedTuple):
    """How far the neighbourhood goes. Raising a number finds rarer points, and takes longer."""

    #: The most edges that an ordinary move exchanges. With 0, tours are only recombined.
    edges: int
    #: The most iterations of an ordinary search from one edge.
    iterations: int
    #: About how many probes a tour gets.
    probes: float
    #: The most edges that a probe's move exchanges.
    probe_edges: int
    #: The most iterations of a probe from one edge.
    probe_iterations: int
    #: The largest factor by which a probe raises the loss that a move is allowed.
    probe_widening: float
    #: The number of archived tours that a tour is recombined with.
    mates: int
    #: Whether a tour gives parts to its mates, rather than taking parts from them.
    as_donor: bool


class StartTours(NamedTuple):
    """The tours to explore."""

    #: [tour]: its row, as the archive holds it.
    tours: Array
    #: [tour, objective]: its cost.
    costs: Array
    #: [tour]: the sub-problem whose pool of moves it uses.
    subproblems: Array
    #: [tour]: the most weighted cost that a move may add to it and still be pooled.
    allowances: Array


class ExploreSpace(NamedTuple):
    """All the scratch space that `explore_tours` needs."""

    #: The tour that is being explored. A `ReversibleVisit` or a `ChoiceVisit` serves as well.
    visit: Visit
    #: The space for recombination.
    subsets: CycleSubsets
    #: The space for the search for sequential moves.
    stack: MoveStack

    @classmethod
    def around(cls, visit: Visit) -> "ExploreSpace":
        """The given visit, with the other space in sizes that fit it."""
        n, n_obj = len(visit.tour.order), len(visit.cost)
        return cls(visit=visit, subsets=CycleSubsets.empty(n, n_obj), stack=MoveStack.empty())


@inlined
def _sequential_moves(
    pool: Pool,
    allowance: float,
    costs: Array,
    required: Array,
    reach: Reach,
    work: ExploreSpace,
    sieve: Sieve,
    out: Array,
    rng: Array,
) -> None:
    """Add the visited tour's new moves to the pool, and offer the results of all pooled moves."""
    tour = work.visit.tour
    n = len(costs)
    n_obj = n_objectives(sieve.own)
    # A search starts by removing either of a node's edges, but only the arc that leaves it.
    n_sides = 1 if is_directed(tour) else 2
    next_probe = int(uniform(rng) * n / reach.probes)
    for node in range(n):
        is_new = move_pool.note_neighbours(pool, tour, node)
        is_probe = node == next_probe
        limits = (reach.edges, allowance, reach.iterations)
        if is_probe:
            # On average, probes lie about n / probes nodes apart.
            next_probe += 1 + int(2 * uniform(rng) * n / reach.probes)
            wider_allowance = allowance * reach.probe_widening ** uniform(rng)
            # This draws from 2 to probe_edges. The square root favours the deeper searches.
            most_edges = 2 + int(uniform(rng) ** 0.5 * (reach.probe_edges - 1))
            limits = (most_edges, wider_allowance, reach.probe_iterations)
        if is_new or is_probe:
            for side in range(n_sides):
                t2 = beside(tour, node, side == 0)
                move_pool.collect(pool, tour, node, t2, limits, costs, n_obj, required, work.stack)

        # The moves are tried after the last node, and also before a crowded pool is emptied.
        if move_pool.is_crowded(pool) or node == n - 1:
            move_pool.try_moves(pool, work.visit, sieve, out)
            if move_pool.is_crowded(pool):
                move_pool.forget(pool)


@kernel
def explore_tours(
    starts: StartTours,
    end: int,
    pools: Pool,
    archived: Batch,
    costs: Array,
    required: Array,
    reach: Reach,
    work: ExploreSpace,
    rng: Array,
    sieve: Sieve,
    out: Array,
    start: int,
) -> int:
    """Explore the tours from `start` up to `end`, and write admitted neighbours to rows of `out`.

    Returns the index of the first tour that is left, which is before `end` if the sieve has run
    out of room. `archived` holds the archive's rows and costs by slot. `costs` and `required` are
    the graph's: the costs by node, node and objective, and the nodes that each node is tied to.
    """
    visit = work.visit
    for t in range(start, end):
        if not has_room(sieve.own):
            return t
        # Skip a tour that this task has already beaten. A donor's parts are of use even then.
        if not reach.as_donor and covers(sieve.own, starts.costs[t]):
            continue
        begin(visit, starts.tours[t], starts.costs[t])
        for _ in range(reach.mates):
            slot = nearby(sieve.shared, starts.costs[t], rng)
            if slot < 0:
                continue
            # The visited tour is the one that takes parts from the other.
            if reach.as_donor:
                begin(visit, archived.rows[slot], archived.costs[slot])
                giver = starts.tours[t]
            else:
                giver = archived.rows[slot]
            recombine(visit, giver, costs, work.subsets, sieve, out, rng)
        if reach.edges:
            pool = move_pool.pool_of(pools, starts.subproblems[t])
            allowance = starts.allowances[t]
            _sequential_moves(pool, allowance, costs, required, reach, work, sieve, out, rng)
    return end
