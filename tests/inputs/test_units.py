"""The unit of a cost changes neither ties nor what fits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_pad import (
    PAD,
    MultiModalTSP,
    MultiObjectiveAssignment,
    MultiObjectiveKnapsack,
    MultiObjectiveTSP,
    MultiObjectiveVRP,
)
from pymoo_pad._costs.scales import to_whole_numbers
from tests.truth import random_matrices, route_front

CONVERSIONS = {
    "hours": lambda k: k / 60,
    "days": lambda k: k / 60 / 24,
    "miles": lambda k: k * 0.1 / 1.609344,
    "tiny": lambda k: k * np.pi * 1e-14,
    "tenths": lambda k: k * 0.1,
    "float32": lambda k: (k / 60).astype(np.float32),
    "15 digits": lambda k: np.char.mod("%.15g", k / 60).astype(float),
}


@pytest.mark.parametrize("unit", CONVERSIONS)
@given(st.lists(st.integers(-900, 900), min_size=1, max_size=30).filter(any))
def test_multiples_of_a_divisor_keep_their_ratios(unit, numbers):
    whole = np.array([[*numbers, 1]])
    values = CONVERSIONS[unit](whole).astype(float)
    to_whole_numbers(values, 30, "costs", integers=False)
    assert np.array_equal(values, whole * values[0, -1])


def test_floats_without_a_divisor_keep_their_digits():
    values = np.random.default_rng(0).random((30, 30))
    whole = values.copy()
    factor = to_whole_numbers(whole, 30, "costs", integers=False)
    assert np.abs(whole / factor - values).max() <= 30 * 2.0**-52


@pytest.mark.parametrize(
    "kind", [MultiObjectiveTSP, MultiObjectiveAssignment, lambda c: MultiModalTSP({"bus": c})]
)
def test_hours_give_the_front_of_minutes(kind):
    minutes, toll = random_matrices(7, 3, high=9)
    in_minutes = minimize(kind([minutes, toll]), PAD(), ("n_gen", 6), seed=1).F
    in_hours = minimize(kind([minutes / 60, toll]), PAD(), ("n_gen", 6), seed=1).F
    assert np.array_equal(in_hours, in_minutes / [60, 1])
    if kind is MultiObjectiveTSP:
        assert list(map(tuple, in_minutes)) == route_front([minutes, toll])


@pytest.mark.parametrize("parts", [3, 6, 7, 9, 11])
@pytest.mark.parametrize("other", [0.5, 0.5**0.5])
def test_equal_parts_fill_their_whole_exactly(parts, other):
    loads = [1 / parts] * parts + [other]
    knapsack = MultiObjectiveKnapsack(np.ones((2, parts + 1)), loads, 1)
    assert knapsack.evaluate([1] * parts + [0])[1] <= 0 < knapsack.evaluate([1] * (parts + 1))[1]

    # One vehicle serves the equal parts, which just fill its capacity or its time window.
    n = parts + 2
    plan = [*range(1, parts + 1), 0, parts + 1, n]
    times = np.full((n, n), 1 / parts)
    times[0, -1] = other
    windows = [[0, np.inf]] + [[0, 1]] * (n - 1)
    for rules in ({"demands": [0, *loads], "capacity": 1}, {"time_windows": windows}):
        assert MultiObjectiveVRP([times], vehicles=2, **rules).evaluate(plan)[1] == 0


def test_float32_weights_fill_a_decimal_capacity():
    knapsack = MultiObjectiveKnapsack(np.ones((2, 4)), np.full(4, 0.1, np.float32), 0.3)
    assert knapsack.evaluate([1, 1, 1, 0])[1] <= 0 < knapsack.evaluate([1, 1, 1, 1])[1]
