"""The genetic algorithm with edge assembly crossover (Nagata and Kobayashi, 2013).

The edges in which two tours differ form alternating cycles. A child is its parent with one such
cycle taken from the mate, and with the resulting subtours merged (see `offspring`). Of the
children that are shorter than their parent, one replaces it: the one that gains most for the
diversity that the population loses. Diversity is the entropy of the edges' frequencies.

Directed tours (Nagata and Soler, 2012) that no single cycle improves go on to blocks of cycles.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import boolean, helper, inlined, int64, kernel
from pymoo_pad._compiling.rng import draw_to
from pymoo_pad._costs.weighted import Nearest
from pymoo_pad._problems.tsp.matrices import tour_lengths
from pymoo_pad._problems.tsp.solvers import blocks
from pymoo_pad._problems.tsp.solvers.blocks import Blocks
from pymoo_pad._problems.tsp.solvers.offspring import Child, assemble, replay, set_parent, trace
from pymoo_pad._problems.tsp.solvers.pricing import PlainPricing, Pricing, prepare, true_gain
from pymoo_pad._problems.tsp.tours.cycles import Cycles, split
from pymoo_pad._problems.tsp.tours.exchange import stage
from pymoo_pad._problems.tsp.tours.tour import (
    DirectedTour,
    Tour,
    copy,
    edge_key,
    is_directed,
    load,
    weight,
)

#: The most tours in a population.
MAX_POPULATION = 1000
#: The most cycles that are tried in one mating. More give a better choice, and take longer.
_CHILDREN = 30
#: The most blocks that are grown in one mating of directed tours.
_BLOCKS = 20
#: The most cycles in one block.
_CYCLES_PER_BLOCK = 12
#: Evolution stops after this many generations in a row in which too few matings succeed.
_IDLE_GENERATIONS = 3
#: The replaced parents that are kept, for each tour of the population.
_REPLACED_PER_TOUR = 3
#: A child's loss of entropy counts as at least this, so one that loses none scores very high.
_LEAST_ENTROPY_LOSS = 1e-9
#: One call of the kernel passes over about this many nodes, and at least one generation. This
#: bounds the time between two looks at the clock.
_NODES_PER_CALL = 30_000
#: The most generations in one call of the kernel.
_GENERATIONS_PER_CALL = 10


@kernel
def _count_edges(orders: Array, directed: bool, counts: Array) -> None:
    """Add the edges of the tours to `counts`, which is laid out as `Population.counts`."""
    for t in range(len(orders)):
        for i in range(orders.shape[1]):
            a, b = orders[t, i - 1], orders[t, i]
            if a > b and not directed:
                a, b = b, a
            counts[a, b] += 1


def _entropy_by_count(size: int) -> Array:
    """Return -p log p for an edge that 0, 1, 2, ... of `size` tours have, with a few to spare."""
    shares = np.arange(size + 4) / size
    return -shares * np.log(np.maximum(shares, 1e-300))


class Population(NamedTuple):
    """The tours that evolve. Mating i of a generation crosses `parents[i]` with `mates[i - 1]`."""

    #: (size, n) The tours, each as its nodes in order.
    orders: Array
    #: (n, n) How many tours have each edge. An undirected edge is counted at [a, b] with a < b.
    counts: Array
    #: What an edge adds to the population's entropy, indexed by its count.
    entropy: Array
    #: (size,) A permutation of the tours, which is shuffled in place for each generation.
    mates: Array
    #: (size,) The tour that each mating tries to improve. At first this is the very array `mates`,
    #: so each tour is crossed with the one before it in the shuffled order.
    parents: Array
    #: (rows, n) A ring buffer of the parents that were last replaced by a child.
    replaced: Array
    #: (1,) The number of parents that have been replaced, which may exceed the ring's rows.
    n_replaced: Array

    @classmethod
    def of(cls, orders: Array, *, directed: bool = False) -> "Population":
        """Return a population that evolves the given tours in place."""
        size, n = orders.shape
        counts = np.zeros((n, n), np.uint16)
        _count_edges(orders, directed, counts)
        mates = np.arange(size)
        return cls(
            orders=orders,
            counts=counts,
            entropy=_entropy_by_count(size),
            mates=mates,
            parents=mates,
            replaced=np.empty((_REPLACED_PER_TOUR * size, n), np.int16),
            n_replaced=np.zeros(1, np.int64),
        )

    def with_best_as_parents(self, matrix: Array, share: float) -> "Population":
        """Return the same tours, of which only the cheapest `share` go on to improve.

        All tours still serve as mates, so each parent has several matings a generation.
        """
        size = len(self.orders)
        cheapest_first = np.argsort(tour_lengths(matrix, self.orders), kind="stable")
        best = cheapest_first[: math.ceil(share * size)]
        return self._replace(parents=np.resize(best, size))

    def tours_and_replaced(self) -> Array:
        """Return the tours, followed by the parents that were last replaced."""
        return np.concatenate([self.orders, self.replaced[: self.n_replaced[0]]])


class BestChild(NamedTuple):
    """The best child so far of one mating."""

    #: Its differences from the parent, laid out as `Child.edits`.
    edits: Array
    #: (1,) The number of its edits, or 0 while no child is shorter than the parent.
    n_edits: Array
    #: (1,) Its gain, divided by the entropy that the population would lose.
    score: Array


class AssemblyWorkspace(NamedTuple):
    """Scratch space for one mating at a time, and the way in which its children are priced."""

    parent: Tour
    #: The alternating cycles by which the mate differs from the parent.
    cycles: Cycles
    blocks: Blocks
    #: The child that is being tried.
    child: Child
    best: BestChild
    pricing: Pricing

    @classmethod
    def empty(
        cls, n: int, pricing: Pricing | None = None, *, directed: bool = False
    ) -> "AssemblyWorkspace":
        if pricing is None:
            pricing = PlainPricing()
        child = Child.empty(n)
        return cls(
            parent=DirectedTour.empty(n) if directed else Tour.empty(n),
            cycles=Cycles.empty(n),
            blocks=Blocks.empty(n),
            child=child,
            best=BestChild(child.edits.copy(), n_edits=np.zeros(1, np.int64), score=np.zeros(1)),
            pricing=pricing,
        )


@inlined
def _recount(population: Population, parent: Tour, edits: Array, n_edits: int, sign: int) -> float:
    """Apply edits to the edge counts, or undo them if `sign` is -1. Returns the entropy gained."""
    change = 0.0
    for done in range(n_edits):
        # Edits are undone from the last to the first, so that no count dips below zero.
        i = done if sign > 0 else n_edits - 1 - done
        a, b = edge_key(parent, edits[i, 0], edits[i, 1])
        change -= population.entropy[population.counts[a, b]]
        population.counts[a, b] += sign * edits[i, 2]
        change += population.entropy[population.counts[a, b]]
    return change


@inlined
def _cycle_gain(cycle: Array, matrix: Array) -> float:
    """Return the cost of the parent's edges in an alternating cycle, less that of the mate's."""
    gain = 0.0
    for i in range(0, len(cycle), 2):
        gain += weight(matrix, cycle[i], cycle[i + 1]) - weight(matrix, cycle[i], cycle[i - 1])
    return gain


@helper
def _try_child(
    population: Population,
    work: AssemblyWorkspace,
    n_ends: int,
    gain: float,
    matrix: Array,
    nearest: Nearest,
) -> None:
    """Make the child of the staged cycles, and keep its edits if it is the best so far.

    The cycles have `n_ends` nodes, and gain `gain` before any subtours are merged.
    """
    parent, child, best = work.parent, work.child, work.best
    gain += work.pricing.margin
    if gain <= 0:  # Merging subtours nearly always adds cost, so this child is given up.
        return
    gain, n_edits = assemble(child, parent, n_ends, gain, matrix, nearest)
    if gain > 0:
        gain = true_gain(work.pricing, child, parent, n_edits, gain)
    if gain <= 0:
        return
    entropy_loss = -_recount(population, parent, child.edits, n_edits, 1)
    _recount(population, parent, child.edits, n_edits, -1)
    score = gain / max(entropy_loss, _LEAST_ENTROPY_LOSS)
    if score > best.score[0]:
        best.score[0] = score
        best.n_edits[0] = n_edits
        for i in range(n_edits):
            for column in range(3):
                best.edits[i, column] = child.edits[i, column]


@inlined
def _try_blocks(
    population: Population, work: AssemblyWorkspace, n_cycles: int, matrix: Array, nearest: Nearest
) -> None:
    """Grow a block from each of the first cycles, and try the children of those blocks.

    A growing block is tried whenever its next cycle would not reduce its links to the outside.
    """
    cycles = work.cycles
    n_ends_of_all = cycles.starts[n_cycles]
    blocks.link_cycles(work.blocks, cycles, n_cycles, work.parent)
    for first in range(min(n_cycles, _BLOCKS)):
        blocks.clear(work.blocks)
        chosen = int64(first)
        n_ends = int64(0)
        gain = 0.0
        for n_earlier in range(_CYCLES_PER_BLOCK):
            blocks.add(work.blocks, cycles, chosen)
            cycle = cycles.nodes[cycles.starts[chosen] : cycles.starts[chosen + 1]]
            n_ends = stage(work.child.exchange, n_ends, cycle)
            gain += _cycle_gain(cycle, matrix)
            chosen = blocks.best_addition(work.blocks)
            # Beyond half of the differences, the child would be nearer the mate than its parent.
            if chosen < 0 or 2 * n_ends > n_ends_of_all:
                break
            # The caller has tried the single cycles.
            if n_earlier > 0 and blocks.added_links(work.blocks, chosen) >= 0:
                _try_child(population, work, n_ends, gain, matrix, nearest)


@inlined
def _cross(
    population: Population,
    order: Array,
    mate: Array,
    matrix: Array,
    nearest: Nearest,
    work: AssemblyWorkspace,
    rng: Array,
) -> bool:
    """Replace the tour `order` by its best child with `mate`. Returns False if none is shorter."""
    parent, cycles, child, best = work.parent, work.cycles, work.child, work.best
    load(parent, order)
    set_parent(child, order)
    prepare(work.pricing, parent)
    best.score[0] = 0
    best.n_edits[0] = 0

    # Blocks need all of the cycles, and a tour has fewer cycles than nodes.
    most_cycles = len(order) if is_directed(parent) else _CHILDREN
    n_cycles = split(cycles, parent, mate, most_cycles, rng)
    for c in range(min(n_cycles, _CHILDREN)):
        cycle = cycles.nodes[cycles.starts[c] : cycles.starts[c + 1]]
        gain = _cycle_gain(cycle, matrix)
        if gain + work.pricing.margin > 0:
            n_ends = stage(child.exchange, int64(0), cycle)
            _try_child(population, work, n_ends, gain, matrix, nearest)
    if is_directed(parent) and n_cycles > 1 and best.n_edits[0] == 0:
        _try_blocks(population, work, n_cycles, matrix, nearest)

    n_edits = best.n_edits[0]
    if n_edits == 0:
        return False
    ring_row = population.n_replaced[0] % len(population.replaced)
    copy(order, population.replaced[ring_row])
    population.n_replaced[0] += 1
    _recount(population, parent, best.edits, n_edits, 1)
    replay(parent, child.neighbours, best.edits, int64(0), n_edits, boolean(False))
    trace(child.neighbours, 0, order)
    return True


@kernel
def breed(
    population: Population,
    matrix: Array,
    nearest: Nearest,
    work: AssemblyWorkspace,
    generations: int,
    rng: Array,
) -> int:
    """Run some generations, and return how many children replaced their parents."""
    orders, mates = population.orders, population.mates
    n_replaced = 0
    for _ in range(generations):
        for i in range(len(mates)):
            draw_to(rng, mates, i, len(mates))
        for i in range(len(mates)):
            order = orders[population.parents[i]]
            mate = orders[mates[i - 1]]
            if _cross(population, order, mate, matrix, nearest, work, rng):
                n_replaced += 1
    return n_replaced


def evolve(
    population: Population,
    matrix: Array,
    nearest: Nearest,
    rng: Array,
    expired: Callable[[], bool],
    work: AssemblyWorkspace,
    stop_share: float = 0.02,
) -> Iterator[int]:
    """Evolve the tours in place, until time is up or at most `stop_share` of the matings succeed.

    After each call of the kernel, this yields how many children replaced their parents in it.
    """
    orders = population.orders
    generations = min(max(1, _NODES_PER_CALL // orders.size), _GENERATIONS_PER_CALL)
    idle_generations = 0
    while idle_generations < _IDLE_GENERATIONS and not expired():
        n_replaced = breed(population, matrix, nearest, work, generations, rng)
        if n_replaced <= stop_share * generations * len(orders):
            idle_generations += generations
        else:
            idle_generations = 0
        yield n_replaced
