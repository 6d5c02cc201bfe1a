"""The tuned numbers of the default tour engines.

The benchmark suites `paper`, `roads` and `families` fit them all; `ablation` shows which matter.
`BySize(a, b)` stands for a + b / n, where n is the number of cities, with twins counted once.
"""

from dataclasses import dataclass
from typing import NamedTuple

from pymoo_pad._search.engine import BySize


class Stage(NamedTuple):
    """A part of a population's evolution."""

    #: The share of the tours that go on to improve. They are the cheapest ones.
    parent_share: float
    #: The stage ends when at most this share of the matings give a better child.
    stop_share: float


@dataclass(frozen=True)
class SolverTuning:
    """How one weighted problem is solved. Time that goes into a better tour costs other weights."""

    #: Whether tours keep their direction, so that no move reverses a stretch.
    directed: bool = False
    #: The candidate edges of each node, by reduced cost. More find rarer edges, and are slower.
    candidates: int = 9
    #: An objective alone gets this many times the candidates, and its square times the tours.
    effort_at_ends: int = 2

    # Edge assembly.

    #: The chance that a starting tour passes over the nearest node. It must be positive. Raising
    #: it makes the starting tours more varied, and longer.
    skip_chance: float = 0.15
    #: The most 3-opt moves in a chain, in the descents that make a population. Deeper chains give
    #: shorter tours that are more alike.
    population_depth: int = 3
    #: The tours that every population has. More give a better tour, and take longer.
    population: float = 10
    #: The tours that are added for each node.
    population_per_node: float = 0.05
    #: The share by which `population_per_node` grows with each generation of the run.
    population_growth: float = 0.03
    #: This takes the place of `population` where the front is narrow.
    narrow_population: float = 20
    #: The share of the usual population that a search gets if it has a tour to start from, as a
    #: pull has.
    pull_population_share: float = 1
    #: Whether the archive's best tour under the weights joins each population.
    has_elite: bool = False
    #: How a population evolves, from its first generation to its last.
    stages: tuple[Stage, ...] = (Stage(parent_share=1, stop_share=0.02),)
    #: If the time allows fewer tours than this, Chained Lin-Kernighan stands in.
    least_population: int = 6
    #: Beyond this many nodes, Chained Lin-Kernighan stands in.
    most_assembled_nodes: int = 3000
    #: The size of a population that solves well. Raising it gives a short run fewer weights.
    good_population: int = 20

    # Chained Lin-Kernighan.

    #: The most 3-opt moves in a chain, here and on bridges. Deeper chains gain more, more slowly.
    chained_depth: int = 10
    #: The kicks for each node, if time allows. More give a better tour.
    kicks_per_node: int = 2
    #: The length of the random walks between a kick's cuts. Raising it puts them further apart.
    kick_walk: int = 50

    # Estimates of time. They only share out a time limit, which the clock enforces. Raising them
    # gives smaller populations and fewer kicks.

    #: Each tour of a population takes this many seconds, times a power of the number of nodes.
    member_seconds_factor: float = 4e-7
    #: The power of the number of nodes in that estimate.
    member_seconds_power: float = 1.45
    #: The seconds that any kick takes, with its descent.
    kick_seconds: float = 2e-4
    #: The seconds that a kick takes in addition, for each node.
    kick_seconds_per_node: float = 1e-7


@dataclass(frozen=True)
class TourTuning:
    """All tuned numbers of one engine. The defaults are those for symmetric costs."""

    solver: SolverTuning = SolverTuning()

    #: The size of a perturbation, as a share of each edge's cost. It shrinks with n, because the
    #: same noise pushes a larger tour further off the front.
    noise: BySize = BySize(0, 4)
    #: The largest perturbation, however few the cities.
    most_noise: float = 0.5
    #: Up to this many nodes, no sites are looked for, and chains are short and have more
    #: candidates. Deep chains would lead a whole population to one tour.
    few_nodes: int = 24
    #: The tours that a weighted problem offers. More start more families of tours on the front,
    #: but most of them are dominated.
    runners_up: int = 24
    #: The best tours of a pull that give parts to archived tours. More take longer.
    donors: int = 8
    #: The archived tours that each of those donors is recombined with.
    donor_mates: int = 64
    #: A gap is bridged if it spans more than this over n of the front's range. Raising it gives
    #: fewer bridges.
    wide_gap: float = 10
    #: A gap that spans less than this share of the front's range is never bridged.
    least_wide_gap: float = 0.004

    # Pareto moves. Raising any of these finds rarer points, and takes longer for every tour.

    #: The candidate edges of each node.
    pool_candidates: int = 12
    #: The moves that a sub-problem's pool has room for, for each node.
    pool_moves_per_node: int = 6
    #: The least and the most moves that a pool has room for in all.
    pool_size_bounds: tuple[int, int] = (2000, 30_000)
    #: The most edges that a move exchanges, with two objectives.
    move_edges: int = 4
    #: The most edges that a move exchanges, with three or more objectives.
    move_edges_beyond_two: int = 3
    #: The most iterations of the depth-first search for moves from one edge.
    search_iterations: int = 200
    #: The archived tours that a tour is recombined with on its first visit.
    mates: int = 4
    #: The archived tours that a tour is recombined with on a later visit.
    revisit_mates: int = 14

    # A probe is a deeper search for moves, from a random node of a tour.

    #: The mean number of probes on a first visit.
    probes: float = 0.3
    #: The mean number of probes on a later visit.
    revisit_probes: float = 5.0
    #: The most edges that a probe's moves exchange.
    probe_edges: int = 7
    #: The most iterations of a probe's search. This one is taken at the square of n.
    probe_iterations: BySize = BySize(400, 200_000)
    #: The largest factor by which a probe widens the allowance.
    probe_widening: BySize = BySize(2, 40)

    # These replace their namesakes while the time is too short for all the tours that wait.

    hurried_move_edges: int = 3
    hurried_search_iterations: int = 30
    hurried_mates: int = 4
    hurried_probes: float = 0.1

    # The allowance is the weighted cost that a move may add, and still be remembered. It is counted
    # in leg ranges. A leg range is what a node's fifth cheapest edge costs more than its cheapest.
    # Raising any of these lets more moves pass.

    #: The allowance is this many times the nearby tours' mean excess over the convex hull, plus
    #: the slack.
    excess_factor: float = 2
    #: On a first visit, the excess counts up to this many leg ranges. Without such a bound, all
    #: moves would pass in a gap of the front.
    most_excess: BySize = BySize(0.015, 10)
    #: The leg ranges that are allowed even on the convex hull.
    slack: BySize = BySize(0.03, 8)
    #: With three or more objectives, far more moves are non-dominated. So on a first visit, the
    #: whole allowance is this many leg ranges over n.
    slack_beyond_two: float = 2


@dataclass(frozen=True)
class SkewTuning:
    """For costs that are nearly symmetric. An edge's skew is the difference of its directions."""

    #: Beyond this `traits.skew`, the directed engine is taken.
    most_skew: BySize = BySize(0.16, 20)
    #: The noise under which each starting tour is built, in mean skews of a node's edges. Without
    #: it, all tours would head for the undirected optimum.
    start_noise: float = 1.0
    #: A child of the edge assembly is still priced in both directions if it loses up to this many
    #: mean skews as an undirected tour. Raising it misses fewer children, and prices more.
    child_margin: float = 3.0
    #: A Pareto neighbour is still priced in both directions if it misses the front by up to this
    #: many mean skews. Raising it misses fewer neighbours, and prices more.
    neighbour_margin: float = 5.0


SKEWS = SkewTuning()

#: For the reversible engine. Directed optima are harder to find than undirected ones, so its
#: populations are larger, and start from shallower descents.
REVERSIBLE = TourTuning(
    SolverTuning(
        candidates=7,
        population=55,
        population_per_node=0.02,
        population_depth=1,
        pull_population_share=0.4,
        has_elite=True,
        good_population=40,
        member_seconds_factor=2e-7,
    ),
    noise=BySize(0, 3),
    runners_up=60,
    pool_candidates=9,
    move_edges=3,
    slack=BySize(0.03, 12),
)

#: For the directed engine. It cannot reverse a stretch, so its chains and moves need to be longer
#: to get anywhere. One-way streets make good tours use arcs that are far from a node's cheapest.
DIRECTED = TourTuning(
    SolverTuning(
        directed=True,
        candidates=20,
        skip_chance=0.4,
        population_depth=6,
        population=12,
        population_per_node=0.04,
        narrow_population=45,
        most_assembled_nodes=6000,
        member_seconds_factor=2.5e-8,
        member_seconds_power=1.9,
    ),
    noise=BySize(0, 6),
    pool_candidates=8,
    move_edges=6,
    search_iterations=500,
    hurried_move_edges=5,
    hurried_search_iterations=100,
    slack=BySize(0.03, 20),
)
