"""Turning costs into whole numbers, so that their sums are exact and their ties stay ties.

Each objective's costs are multiplied by one factor, its scale, and stay in float64. The scale is
the first of these that works:

1. A power of ten, for integers and short decimals.
2. One over a common divisor of the values, such as 60 for whole minutes that are given in hours.
3. The largest power of two under which the totals stay exact. Only this one rounds the values.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.earlier import is_as_in_0_2
from pymoo_pad._base.errors import InputError

# Scaled costs are part of the fingerprint in users' checkpoints, so changing a number here can
# keep a checkpoint from opening.

#: Whole numbers, and so their sums, are exact in float64 up to this size.
_MOST_EXACT_TOTAL = 2.0**53
#: The limit on totals where values are scaled. It leaves room for the error of multiplying them.
_MOST_SCALED_TOTAL = 2.0**50
#: The most decimal places that a power of ten makes whole.
_MOST_DECIMALS = 9

#: A value counts as a multiple of a divisor if it is off by at most this share of itself. That
#: allows for a few operations in float64, or for a spreadsheet's 15 digits.
_FLOAT64_TOLERANCE = 2.0**-44
#: The same share for values that have been through float32.
_FLOAT32_TOLERANCE = 2.0**-22
#: A divisor must be this many times a typical value's tolerance, or any values would seem to
#: share it. Raising it accepts fewer small divisors.
_LEAST_DIVISOR_IN_TOLERANCES = 100
#: A scale that is close to a fraction with at most this denominator is taken to be that fraction.
_MOST_PLAIN_DENOMINATOR = 1000
#: Beside float32 values, a short decimal has at most this many decimal places.
_SHORT_DECIMAL_PLACES = 3
#: A short decimal is also smaller than this.
_SHORT_DECIMAL_LIMIT = 1e4

#: A small value is the one at this quantile of those that are not 0.
_SMALL_QUANTILE = 0.1
#: A scale that rounds must make a small value at least this large, which keeps five digits of it.
#: Raising it refuses more costs of very different sizes.
_LEAST_SCALED_SMALL_VALUE = 1e5

# These keep the arithmetic within the range of float64.
_LEAST_REACH = 1e-290
_MOST_REACH = 1e300
_NEARLY_LARGEST_FLOAT = 1e308
_MOST_EXPONENT = 1000


class Scale(NamedTuple):
    """How one objective's or one constraint's values become whole numbers."""

    #: What the values are multiplied by.
    factor: float
    #: Whether that makes every value whole, rather than needing it to be rounded.
    is_exact: bool

    def amounts(self, values: Any) -> Array:
        """Return amounts that add up against a limit, such as weights, as whole numbers.

        An inexact scale rounds them down, so that amounts which fit their limit still do.
        """
        rounding = np.rint if self.is_exact or is_as_in_0_2() else np.floor
        return np.asarray(rounding(values * self.factor))

    def limits(self, values: Any) -> Array:
        """Return limits on sums of amounts as whole numbers. An inexact scale rounds them up."""
        return -self.amounts(-values)


def scale_of(values: Array, n_terms: int, label: str, *, integers: bool) -> Scale:
    """Return a scale under which any `n_terms` of the values add up exactly, in any order.

    Integers, short decimals and multiples of a common divisor keep their exact ratios. Other
    floats are rounded in about their 13th digit.

    Args:
        values: An array of rows. Entries that are not finite are ignored.
        n_terms: The most values that one solution adds up.
        label: The source of the values, for messages.
        integers: Whether the values were given as integers, which must never be rounded.

    Raises:
        InputError: If the values are too large to add up with enough precision.
    """
    high = max(block.max(initial=0) for block in finite_blocks(values))
    low = min(block.min(initial=0) for block in finite_blocks(values))
    # The reach bounds the size of any total, and of the difference between two totals.
    reach = (float(high) - float(low)) * n_terms
    factor = _decimal_factor(values, reach)
    # Integers that are too large get no divisor, since their last digits are no rounding error.
    may_have_divisor = not integers and _LEAST_REACH < reach < _MOST_EXACT_TOTAL
    if factor is None and may_have_divisor and not is_as_in_0_2():
        tolerance = _FLOAT32_TOLERANCE if _is_float32(values) else _FLOAT64_TOLERANCE
        factor = _divisor_factor(values, reach, tolerance)
    if factor is None:
        return Scale(_binary_factor(values, reach, label, integers), is_exact=False)
    return Scale(factor, is_exact=True)


def to_whole_numbers(values: Array, n_terms: int, label: str, *, integers: bool) -> float:
    """Turn `values` into whole numbers in place, and return the factor. See `scale_of`."""
    factor = scale_of(values, n_terms, label, integers=integers).factor
    if factor != 1:
        values *= factor
    np.rint(values, out=values)
    return factor


def finite_blocks(values: Array) -> Iterator[Array]:
    """Yield the finite values as flat arrays, a block of rows at a time. A block may be empty."""
    for rows in row_blocks(len(values), values[0].size):
        block = values[rows]
        yield block[np.isfinite(block)]


def _decimal_factor(values: Array, reach: float) -> float | None:
    """Return the least power of ten that makes all values whole, or None if none will do."""
    for decimals in range(_MOST_DECIMALS + 1):
        factor = 10.0**decimals
        most_total = _MOST_EXACT_TOTAL if decimals == 0 else _MOST_SCALED_TOTAL
        if reach * factor > most_total:
            return None
        blocks = finite_blocks(values)
        if all((np.rint(block * factor) / factor == block).all() for block in blocks):
            return factor
    return None


def _is_float32(values: Array) -> bool:
    """Do the values seem to have been through float32?

    Short decimals may be among them, such as a capacity of 0.3 beside float32 weights.
    """
    for block in finite_blocks(values):
        with np.errstate(over="ignore", invalid="ignore"):
            fits_float32 = block.astype(np.float32) == block
            has_few_places = block.round(_SHORT_DECIMAL_PLACES) == block
            is_short_decimal = has_few_places & (np.abs(block) < _SHORT_DECIMAL_LIMIT)
        if not (fits_float32 | is_short_decimal).all():
            return False
    return True


def _divisor_factor(values: Array, reach: float, tolerance: float) -> float | None:
    """Return one over the largest common divisor of the values, or None if that is too small.

    The first guess at the divisor is a small value. Each value that is no multiple of the guess
    shows into how many parts the guess has to be split.
    """
    nonzero_blocks = (np.abs(block[block != 0]) for block in finite_blocks(values))
    sample = next(block for block in nonzero_blocks if len(block))
    least_divisor = _LEAST_DIVISOR_IN_TOLERANCES * tolerance * float(np.median(sample))
    most_factor = min(_MOST_SCALED_TOTAL / reach, 1 / least_divisor)
    factor = 1 / float(sample.min())
    for block in finite_blocks(values):
        while factor <= most_factor:
            scaled = np.abs(block) * factor
            not_whole = scaled[np.abs(scaled - np.rint(scaled)) > tolerance * scaled]
            if len(not_whole) == 0:
                break
            factor *= max(_least_denominator(float(not_whole.min()), tolerance), 2)
        if factor > most_factor:
            return None
    # The factor has the rounding error of the value that it came from. That is removed where it
    # can be, so that 60 minutes come back as exactly 1.0 hours.
    plain = Fraction(factor).limit_denominator(_MOST_PLAIN_DENOMINATOR)
    return float(plain) if abs(plain - factor) <= tolerance * factor / 2 else factor


def _least_denominator(value: float, tolerance: float) -> int:
    """Return a small integer that makes `value` whole when multiplied by it, within the tolerance.

    It is the denominator of the first convergent of the continued fraction that is close enough.
    """
    exact = Fraction(value)
    rest = exact
    previous, denominator = 0, 1
    while abs(exact * denominator - round(exact * denominator)) > tolerance * value * denominator:
        rest = 1 / (rest % 1)
        previous, denominator = denominator, int(rest) * denominator + previous
    return denominator


def _binary_factor(values: Array, reach: float, source: str, integers: bool) -> float:
    """Return the largest power of two that keeps the totals within 2^52.

    Raises an InputError if that would round integers, or leave small values too few digits.
    """
    exponent = np.floor(52 - np.log2(min(reach, _NEARLY_LARGEST_FLOAT)))
    factor = 2.0 ** min(exponent, _MOST_EXPONENT)
    sample = np.abs(next(finite_blocks(values)))
    small = np.quantile(sample[sample != 0], _SMALL_QUANTILE) if sample.any() else np.inf
    look_like_integers = small < _MOST_EXACT_TOTAL and (np.rint(sample) == sample).all()
    rounds_integers = (integers or look_like_integers) and factor < 1
    if reach > _MOST_REACH or rounds_integers or small * factor < _LEAST_SCALED_SMALL_VALUE:
        largest = max(np.abs(block).max(initial=0) for block in finite_blocks(values))
        raise InputError(
            f"{source} holds {largest:g}, too large to add up without overflow or loss of "
            "precision (totals must stay within 2^53 of the smallest unit); scale the costs "
            "down, or write inf where a large number means 'forbidden'",
            source,
        )
    return float(factor)
