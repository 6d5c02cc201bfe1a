"""Numbers that stand for a missing road, such as -1, 0 or 999999.

Such a number may also be a true cost. So it forbids a leg only if the user declares it, and
otherwise it gets a warning. An objective's costs are a matrix, or a vector with one cost a leg.
"""

import re
import warnings

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.names import counted
from pymoo_pad._costs.outliers import looks_like_sentinel
from pymoo_pad._files.cells.values import quantity
from pymoo_pad._files.hints import Hints, option

#: Matches the names of objectives in which a real leg never costs nothing.
_NEVER_FREE = re.compile(r"dist|length|time|dur|km|kilom|mile|minut|hour|second")
#: A number such as 9999 is doubted if it is more than this many times the next largest cost.
#: Raising it gives fewer warnings.
_OUTLIER_RATIO = 2
#: Any other large number is doubted from this ratio on, since a unit may have been converted.
_ANY_OUTLIER_RATIO = 100
#: The least number that counts as large for that.
_LEAST_OUTLIER = 9999
#: The largest values of the usual integer types, which programs write for a missing road.
_LARGEST_INTEGERS = {float(2**bits - 1) for bits in (15, 16, 31, 32, 63, 64)}
#: Two places are at one address if their costs to all others differ by at most this share of the
#: largest. Raising it gives fewer warnings.
_SAME_ADDRESS_SHARE = 0.02


def mark_no_road(
    objectives: list[Array],
    labels: list[str],
    sources: list[str],
    hints: Hints,
    *,
    may_share_addresses: bool = False,
) -> None:
    """Make the costs infinite that the user declared to mean no road, in place.

    If the user declared nothing, warn of costs that look as if they meant it. The three lists have
    one entry for each objective. If the places of a matrix `may_share_addresses`, as a fleet's
    orders often do, a cost of 0 within one address is not doubted.
    """
    hints.obey("no_road")
    if hints.no_road:
        for word in hints.no_road:
            declared = quantity(word, hints.decimal or ".") or quantity(word, ",")
            if declared and np.isfinite(declared.value):
                _forbid(objectives, declared.value)
        return
    has_free_leg = _has_leg_free_in_all(objectives)
    for costs, label, source in zip(objectives, labels, sources, strict=True):
        doubt_zero = has_free_leg or bool(_NEVER_FREE.search(label.lower()))
        if may_share_addresses and _are_zeros_within_addresses(costs):
            doubt_zero = False
        doubt = _doubtful_cost(costs, doubt_zero)
        if doubt is None:
            continue
        value, n_legs = doubt
        shown = np.format_float_positional(value, trim="-")
        warnings.warn(
            f"{source}: {label} is {shown} on {counted(n_legs, 'leg')}, which is taken as a cost; "
            f"if it means no road, use {option('no-road', shown)}; "
            "if it is a cost, --no-road none",
            stacklevel=2,
        )


def _legs_costing(costs: Array, value: float) -> Array:
    """A mask of the legs that cost this value. A matrix's diagonal holds no legs."""
    mask = costs == value
    if mask.ndim == 2:
        np.fill_diagonal(mask, False)
    return mask


def _have_one_shape(masks: list[Array]) -> bool:
    return len({mask.shape for mask in masks}) == 1


def _forbid(objectives: list[Array], value: float) -> None:
    """Make this value infinite in every objective."""
    masks = [_legs_costing(costs, value) for costs in objectives]
    if value == 0:
        masks = _shared_zeros(masks)
    for costs, mask in zip(objectives, masks, strict=True):
        costs[mask] = np.inf


def _shared_zeros(zeros: list[Array]) -> list[Array]:
    """Narrow each objective's mask of zeros down to those that mean no road.

    A toll may well be 0 on a real road. So if the objective with the fewest zeros shares them with
    all others that have any, only those count. Otherwise all zeros do.
    """
    with_zeros = [mask for mask in zeros if mask.any()]
    if not _have_one_shape(with_zeros):
        return zeros
    fewest = min(with_zeros, key=np.count_nonzero)
    if not all((mask >= fewest).all() for mask in with_zeros):
        return zeros
    return [fewest if mask.any() else mask for mask in zeros]


def _has_leg_free_in_all(objectives: list[Array]) -> bool:
    """Are there several objectives, and a leg that costs 0 in all of them?"""
    zeros = [_legs_costing(costs, 0) for costs in objectives]
    return len(zeros) > 1 and _have_one_shape(zeros) and bool(np.all(zeros, axis=0).any())


def _are_zeros_within_addresses(matrix: Array) -> bool:
    """Does every leg that costs 0 join two places that are as far from all the others?"""
    tolerance = _SAME_ADDRESS_SHARE * _largest_cost(matrix)
    for a, b in np.argwhere(_legs_costing(matrix, 0)):
        is_alike = np.isclose(matrix[a], matrix[b], rtol=0, atol=tolerance)
        if not np.delete(is_alike, [a, b]).all():
            return False
    return True


def _largest_cost(costs: Array) -> float:
    """The largest finite cost of a leg, or 0 if none is positive."""
    rows = costs.reshape(len(costs), -1)
    largest = 0.0
    for block in row_blocks(*rows.shape):
        is_cost = np.isfinite(rows[block])
        if costs.ndim == 2:
            np.fill_diagonal(is_cost[:, block], False)
        largest = max(largest, rows[block].max(where=is_cost, initial=0))
    return largest


def _stands_out(costs: Array, largest: float) -> bool:
    """Is the largest cost so far above the others that it may have been made up?"""
    is_typical = looks_like_sentinel(largest) or float(largest) in _LARGEST_INTEGERS
    if not is_typical and largest < _LEAST_OUTLIER:
        return False
    second_largest = float(costs.max(where=costs < largest, initial=0))
    if is_typical:
        return largest > _OUTLIER_RATIO * second_largest
    return largest > _ANY_OUTLIER_RATIO * second_largest > 0


def _doubtful_cost(costs: Array, doubt_zero: bool) -> tuple[float, int] | None:
    """A cost that may stand for a missing road, and the number of legs that have it."""
    if not costs.size:
        return None
    candidates = []
    has_other_negatives = ((costs < 0) & (costs != -1)).any()
    if not has_other_negatives:
        candidates.append(-1.0)
    largest = _largest_cost(costs)
    if _stands_out(costs, largest):
        candidates.append(largest)
    if doubt_zero:
        candidates.append(0.0)
    for value in candidates:
        if n_legs := int(_legs_costing(costs, value).sum()):
            return value, n_legs
    return None
