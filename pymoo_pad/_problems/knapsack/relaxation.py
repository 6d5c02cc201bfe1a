"""The prices of the capacities in the knapsack's linear relaxation.

Give each capacity a price of at least 0. An item's reduced profit is then its value minus the price
of the room that it takes. No packing is worth more than the positive reduced profits plus the price
of all the capacities. The prices that minimise this bound are the relaxation's dual solution.
"""

import numpy as np

from pymoo_pad._base.arrays import Array

#: Up to this many constraints, line searches come close enough and are far quicker than scipy.
#: Raising it trades the closeness of the bound for speed.
MOST_LINE_SEARCHED = 3
#: How often each direction is searched. Raising it gives a closer bound, and takes longer.
_PASSES = 4


def capacity_prices(values: Array, item_weights: Array, capacities: Array) -> Array:
    """Return a price for each capacity, under which the bound is at or near its minimum.

    `values` has one entry an item, and `item_weights` has the shape (constraints, items).
    """
    if len(capacities) > MOST_LINE_SEARCHED:
        return _prices_by_linear_program(values, item_weights, capacities)
    return _prices_by_line_searches(values, item_weights, capacities)


def _prices_by_linear_program(values: Array, item_weights: Array, capacities: Array) -> Array:
    from scipy.optimize import linprog

    sizes = np.maximum(capacities, 1)
    relaxed = linprog(-values, item_weights / sizes[:, None], capacities / sizes, bounds=(0, 1))
    if not relaxed.success:
        return 1 / sizes  # Any prices of at least 0 give a true bound.
    return np.maximum(-relaxed.ineqlin.marginals, 0) / sizes


def _prices_by_line_searches(values: Array, item_weights: Array, capacities: Array) -> Array:
    prices = np.zeros(len(capacities))
    for direction in _search_directions(capacities):
        reduced = values - prices @ item_weights
        distance = _line_minimum(reduced, direction @ item_weights, float(direction @ capacities))
        # Go no further, either way, than to where a price reaches 0.
        rising = direction > 0
        falling = direction < 0
        least = (-prices[rising] / direction[rising]).max()
        most = (-prices[falling] / direction[falling]).min(initial=np.inf)
        prices = np.maximum(prices + np.clip(distance, least, most) * direction, 0)
    return prices


def _search_directions(capacities: Array) -> list[Array]:
    """Return the directions in which the prices are moved, one after another."""
    all_together = 1 / np.maximum(capacities, 1)
    if len(capacities) == 1:
        return [all_together]
    one_alone = np.diag(all_together)
    one_against_another = [a - b for i, a in enumerate(one_alone) for b in one_alone[:i]]
    one_pass = [*one_against_another, *one_alone, all_together]
    return [all_together] + one_pass * _PASSES


def _line_minimum(reduced: Array, rates: Array, capacity_rate: float) -> float:
    """Return the t that minimises sum(max(reduced - t * rates, 0)) + t * capacity_rate.

    This is the bound along one direction. It is convex, with a kink wherever an item's reduced
    profit crosses 0. The result is -inf if lowering t never makes it rise.
    """
    moving = np.flatnonzero(rates)
    if len(moving) == 0:
        return -np.inf if capacity_rate > 0 else 0.0
    kinks = reduced[moving] / rates[moving]
    from_the_right = np.argsort(-kinks)
    rightmost_slope = capacity_rate - rates[rates < 0].sum()
    slopes_left_of_kinks = rightmost_slope - np.cumsum(np.abs(rates[moving[from_the_right]]))
    is_falling = slopes_left_of_kinks < 0
    if not is_falling[-1]:
        return -np.inf
    return float(kinks[from_the_right[is_falling.argmax()]])
