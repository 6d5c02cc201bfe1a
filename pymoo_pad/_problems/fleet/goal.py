"""The single objective that a walk or PyVRP minimises. `goal_setting` chooses its numbers."""

from typing import NamedTuple

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined
from pymoo_pad._problems.fleet.plans import LATE, PRIZE, TOTALS, Fleet, Plan

#: A route beyond `Goal.most_routes` costs as much as this many broken rules. Raising it makes a
#: walk leave more stops unserved before it keeps such a route.
_RULES_PER_EXTRA_ROUTE = 4


class Goal(NamedTuple):
    """A weighted sum of a plan's costs, with penalties for exceeding caps and breaking rules.

    A route's length is its total in the first matrix.
    """

    #: [matrix]: the weight on the plan's total in it.
    matrix_weights: Array
    #: The weight on the length of the longest route.
    longest_weight: float
    #: The weight on each route that has stops.
    vehicle_weight: float
    #: The weight on the summed lateness.
    lateness_weight: float
    #: The weight on the prizes of the stops that are left out.
    prize_weight: float
    #: The length that no route should exceed, or inf.
    cap: float
    #: The weight on the length by which each route exceeds the cap.
    excess_weight: float
    #: The most routes that the plan should have.
    most_routes: int
    #: What each broken rule costs.
    rule_penalty: float
    #: The chance that an insertion passes over a position that is the best so far.
    blink: float


@inlined
def score_of(fleet: Fleet, plan: Plan, goal: Goal, n_broken: float) -> float:
    """The goal's value for a measured plan that breaks `n_broken` rules. Less is better."""
    score = goal.rule_penalty * n_broken
    longest = 0.0
    n_used = 0
    for r in range(plan.n_routes[0]):
        if plan.sizes[r]:
            n_used += 1
            length = plan.figures[r, TOTALS]
            longest = max(longest, length)
            score += goal.vehicle_weight + goal.lateness_weight * plan.figures[r, LATE]
            score += goal.excess_weight * max(length - goal.cap, 0.0)
            for j in range(len(goal.matrix_weights)):
                score += goal.matrix_weights[j] * plan.figures[r, TOTALS + j]
    if goal.prize_weight:
        for stop in range(len(fleet.stops)):
            # Every iteration of a walk runs this loop over all stops, so it has no branch.
            is_missed = plan.route_of[stop] < 0
            score += goal.prize_weight * fleet.stops[stop, PRIZE] * is_missed
    score += goal.longest_weight * longest
    extra_routes = max(n_used - goal.most_routes, 0)
    return score + _RULES_PER_EXTRA_ROUTE * goal.rule_penalty * extra_routes
