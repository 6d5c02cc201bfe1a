"""From the search's weights on the objectives to the `Goal` of a walk.

The weights are first scaled so that a small move changes the score by about 1, whatever the
objectives' units. So one set of temperatures and penalties suits all problems.

A front with the longest route or the number of vehicles is far from convex, and weights alone
would miss most of it. So a goal may also cap the length of each route, or limit their number.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.fleet.goal import Goal
from pymoo_pad._problems.fleet.plans import LATENESS, LONGEST, MISSED, PRIZE, VEHICLES, Fleet
from pymoo_pad._problems.fleet.tuning import FleetTuning

#: The legs from each stop to this many of its nearest count as typical. Raising it makes the
#: typical leg longer, and so the walks hotter.
_TYPICAL_NEIGHBOURS = 4


class _ScaledWeights(NamedTuple):
    """The weights by what they apply to. That of a quantity which is no objective is 0."""

    #: [matrix]: the weight on the plan's total in it.
    matrices: Array
    #: The weight on the longest route.
    longest: float
    #: The weight on each vehicle.
    vehicles: float
    #: The weight on the summed lateness.
    lateness: float
    #: The weight on the missed prizes.
    prizes: float


def _typical_size(values: Array) -> float:
    """The median magnitude of the values that are not 0, or 1 if there are none."""
    if not values.any():
        return 1.0
    return float(np.median(np.abs(values[values != 0])))


class GoalSetter:
    """Makes the goals for one fleet. `nearest` lists each stop itself, then its nearest stops."""

    def __init__(self, fleet: Fleet, nearest: Array, tuning: FleetTuning) -> None:
        self._fleet = fleet
        self._tuning = tuning

        origins = np.arange(len(fleet.stops))[:, None]
        neighbours = nearest[:, 1 : 1 + _TYPICAL_NEIGHBOURS]
        short_legs = fleet.costs[origins, neighbours].reshape(-1, fleet.costs.shape[2])
        #: [matrix]: the cost of a typical leg.
        self._typical_legs = np.array([_typical_size(column) for column in short_legs.T])

        typical_time = _typical_size(fleet.times[origins, neighbours]) if len(fleet.times) else 1.0
        change_by_kind = {
            **dict(enumerate(self._typical_legs)),
            LONGEST: self._typical_legs[0],
            VEHICLES: tuning.typical_vehicle_change,
            LATENESS: typical_time,
            MISSED: _typical_size(fleet.stops[:, PRIZE]),
        }
        #: [objective]: what a small move changes in it.
        self.typical_changes = np.array([change_by_kind[kind] for kind in fleet.objectives])

        round_trips = fleet.costs[fleet.depot, :, 0] + fleet.costs[:, fleet.depot, 0]
        is_required = fleet.stops[:, PRIZE] == 0
        #: The longest round trip to a single required stop. A lower cap could hardly be kept.
        self.least_cap = float(round_trips[is_required].max(initial=0))
        #: [matrix]: the dearest leg from the depot, plus a typical one so that it is never 0.
        self._dearest_legs = np.abs(fleet.costs[fleet.depot]).max(axis=0) + self._typical_legs

    def entry(self, values: Array, kind: int) -> float:
        """Of one value per objective, that of the objective `kind`, or 0 if there is none such."""
        return float(values[self._fleet.objectives == kind].sum())

    def goal(
        self,
        weights: Array,
        rng: np.random.Generator,
        cap: float = np.inf,
        most_routes: int | None = None,
    ) -> Goal:
        """The goal for weights on the objectives. By default it allows all the fleet's vehicles."""
        fleet = self._fleet
        tuning = self._tuning
        typical_leg = self._typical_legs[0]
        scaled = self._scaled(weights, is_capped=cap < np.inf)

        matrix_weights = scaled.matrices
        wanted_guidance = tuning.length_guidance * rng.random()
        lacking_guidance = wanted_guidance - (matrix_weights * self._typical_legs).sum()
        matrix_weights[0] += max(lacking_guidance, tuning.least_length_guidance) / typical_leg

        excess_score = np.exp(rng.uniform(*np.log(tuning.excess_scores)))
        excess_weight = float(excess_score / typical_leg)

        # A broken rule must cost more than any trip that would mend it.
        dearest_leg_score = (self._dearest_legs * matrix_weights).sum()
        dearest_leg_score += self._dearest_legs[0] * (excess_weight + scaled.longest)
        penalty = tuning.penalty_base + tuning.penalty_legs * float(dearest_leg_score)
        penalty += tuning.penalty_vehicles * scaled.vehicles
        if fleet.has_forbidden:
            matrix_weights[-1] = penalty
        if fleet.has_soft_windows:  # Serving one more stop can also make all the others late.
            penalty *= 1 + len(fleet.stops)

        return Goal(
            matrix_weights=matrix_weights,
            longest_weight=scaled.longest,
            vehicle_weight=scaled.vehicles,
            lateness_weight=scaled.lateness,
            prize_weight=scaled.prizes,
            cap=float(cap),
            excess_weight=excess_weight,
            most_routes=fleet.vehicles if most_routes is None else most_routes,
            rule_penalty=penalty,
            blink=tuning.blink,
        )

    def varied_goal(self, cost: Array, weights: Array, rng: np.random.Generator) -> Goal:
        """A random goal that leads from a plan with this cost to plans near it on the front.

        It has noise on the weights, and often a cap or a limit close to what the plan has.
        """
        fleet = self._fleet
        tuning = self._tuning
        is_wild = rng.random() < tuning.wild_stops / len(fleet.stops)
        noise = tuning.wild_weight_noise if is_wild else tuning.weight_noise
        weights = weights * np.exp(rng.normal(0, noise, len(weights)))

        cap = np.inf
        if LONGEST in fleet.objectives and rng.random() < tuning.cap_chance:
            cap = self._cap_near(self.entry(cost, LONGEST), rng)

        most_routes = None
        if VEHICLES in fleet.objectives and rng.random() < tuning.route_limit_chance:
            limit = self.entry(cost, VEHICLES) + rng.choice(tuning.route_limit_changes)
            most_routes = int(np.clip(limit, 1, fleet.vehicles))
            weights[fleet.objectives == VEHICLES] *= tuning.limited_vehicle_share

        goal = self.goal(weights, rng, cap=cap, most_routes=most_routes)
        if is_wild:
            return goal._replace(blink=tuning.wild_blink * rng.random())
        return goal

    def cap_within(self, front: Array, weights: Array) -> float:
        """The cap that stands for the weight on the longest route, given the front's costs.

        It falls from the front's largest longest route to its smallest as that weight's share of
        all the weights rises from 0 to 1.
        """
        j = int((self._fleet.objectives == LONGEST).argmax())
        ranges = np.maximum(np.ptp(front, axis=0), self.typical_changes)
        normalised_weights = weights * ranges
        share = normalised_weights[j] / normalised_weights.sum()
        return front[:, j].min() + np.ptp(front[:, j]) * (1 - share) ** 2

    def _cap_near(self, longest: float, rng: np.random.Generator) -> float:
        """A cap just below the length `longest`, which is often shifted at random first."""
        tuning = self._tuning
        typical_leg = self._typical_legs[0]
        if rng.random() < tuning.cap_shift_chance:
            longest += typical_leg * rng.normal() * tuning.cap_shift
        return float(max(longest - tuning.cap_margin * typical_leg, self.least_cap))

    def _scaled(self, weights: Array, *, is_capped: bool) -> _ScaledWeights:
        """The weights by what they apply to, scaled so that a small move scores about 1."""
        tuning = self._tuning
        changes = self.typical_changes
        weights = weights / (weights * changes).sum() + tuning.least_weight / changes
        n_matrices = self._fleet.costs.shape[2]
        matrices = np.array([self.entry(weights, j) for j in range(n_matrices)])
        longest = self.entry(weights, LONGEST)

        move_score = 1.0
        if is_capped:
            # The cap stands in for most of the longest route's weight. If the totals have next to
            # none, length gets that part, so that the routes below the cap are still kept short.
            negligible = longest / tuning.negligible_ratio
            most_kept = tuning.most_longest_to_length * matrices[0] + negligible
            if matrices.sum() < negligible:
                matrices[0] += (1 - tuning.capped_longest_share) * longest
            longest = tuning.capped_longest_share * min(longest, most_kept)

            # With that weight gone, a small move scores less than 1, so all are scaled again.
            scores = [self.entry(weights * changes, kind) for kind in (VEHICLES, LATENESS, MISSED)]
            move_score = (matrices * self._typical_legs).sum() + sum(scores)

        return _ScaledWeights(
            matrices=matrices / move_score,
            longest=float(longest / move_score),
            vehicles=float(self.entry(weights, VEHICLES) / move_score),
            lateness=float(self.entry(weights, LATENESS) / move_score),
            prizes=float(self.entry(weights, MISSED) / move_score),
        )
