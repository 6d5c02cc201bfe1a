"""Mann-Whitney tests between all pairs of algorithms, with Holm's correction."""

from itertools import combinations
from math import comb
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import mannwhitneyu

from pymoo_pad._base.arrays import Array

#: A difference is significant if its corrected p-value is at most this.
LEVEL = 0.01
TOO_FEW = "too few seeds to tell"
NO_DIFFERENCE = "no significant difference"
#: The test is exact if the smaller sample has at most this many values, as scipy's is by default.
_EXACT_UP_TO = 8


class _Test(NamedTuple):
    p: float  # the two-sided p-value, before correction
    least_p: float  # the least p-value that samples of these sizes can have
    is_first_better: bool  # whether the first sample tends to be the lower one


def holm(p_values: Array) -> Array:
    """The p-values after Holm's step-down correction (1979)."""
    order = np.argsort(p_values)
    factors = np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(p_values[order] * factors)
    return np.minimum(corrected, 1)


def _mann_whitney(a: Array, b: Array) -> _Test:
    # scipy approximates at any tie, but ties within one sample leave the statistic as it is.
    is_exact = min(len(a), len(b)) <= _EXACT_UP_TO and not np.isin(a, b).any()
    result = mannwhitneyu(a, b, method="exact" if is_exact else "asymptotic")
    # No split of so few runs is rarer than this, whatever the normal approximation says.
    least_p = min(1, 2 / comb(len(a) + len(b), len(a)))
    p = 1 if np.isnan(result.pvalue) else max(result.pvalue, least_p)
    return _Test(p, least_p, is_first_better=result.statistic < len(a) * len(b) / 2)


def _could_be_significant(p_values: Array, i: int, least_p: float) -> bool:
    """Whether test i would pass the correction with its least p-value, the others unchanged."""
    at_best = p_values.copy()
    at_best[i] = least_p
    return bool(holm(at_best)[i] <= LEVEL)


def pairwise_tests(samples: dict[str, Array]) -> list[dict[str, Any]]:
    """Test each pair of the named samples, in which lower is better, and return a row for each.

    The correction is over all the pairs.
    """
    pairs = list(combinations(samples, 2))
    tests = [_mann_whitney(samples[first], samples[second]) for first, second in pairs]
    p_values = np.array([test.p for test in tests], float)
    corrected = holm(p_values)
    rows = []
    for i, (first, second) in enumerate(pairs):
        if corrected[i] <= LEVEL:
            winner = first if tests[i].is_first_better else second
            verdict = f"{winner} is better"
        elif _could_be_significant(p_values, i, tests[i].least_p):
            verdict = NO_DIFFERENCE
        else:
            verdict = TOO_FEW
        rows.append(
            {
                "first": first,
                "second": second,
                "p": p_values[i],
                "p_holm": corrected[i],
                "verdict": verdict,
            }
        )
    return rows
