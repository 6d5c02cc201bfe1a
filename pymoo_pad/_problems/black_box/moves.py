"""Random moves on integers and on permutations, made on many solutions at once.

Every move takes a space, the parents' codes and their mates' codes, both with one row a solution,
and returns one child a row. It may overwrite the parents' codes. Only the moves that recombine
look at the mates.

A *span* is a stretch of consecutive positions. It is given by two columns, `first` and `last`,
which hold each row's first and last position. With u uniform in [0, 1), `n ** u` is a size from 1
to n that is as likely to lie between 1 and 2 as between 10 and 20, so small sizes prevail.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.spaces import Integers, Orders, Space

Move = Callable[[Any, Array, Array, Generator], Array]

#: The share of `change_one`'s moves that go to the rarer kind of variable, zero or non-zero.
#: Raising it suits sparser solutions.
_RARE_SHARE = 0.3
#: The fewest and the most changes that `change_some` makes. Raising them makes longer moves.
_FEWEST_CHANGES, _MOST_CHANGES = 2, 4
#: The most variables that `change_span` changes.
_LONGEST_CHANGED_SPAN = 8
#: The exponent on u in the size of an ordered variable's change. Raising it makes smaller changes.
_SMALL_CHANGE_BIAS = 2
#: The exponent on u in the length of a span. Raising it makes shorter spans.
_SHORT_SPAN_BIAS = 0.6
#: The share of `join_like`'s moves that reverse a span. The others move a single item.
_REVERSAL_SHARE = 0.6


def moves_of(space: Space) -> list[Move]:
    """The moves that suit a space, if any. The first is a small one that needs no mate."""
    if isinstance(space, Integers):
        moves: list[Move] = [change_one, change_some, change_span, trade, mix, splice]
        if space.sizes.max() > 2:  # on bits, `trade` does the same
            moves.append(exchange_values)
        return moves
    if isinstance(space, Orders) and space.length > 1:
        return [insert, insert_span, swap, reverse, insert_twice, order_like, join_like, mix_blocks]
    return []


def _random_column(mask: Array, rng: Generator) -> Array:
    """For each row, a random column in which the mask is true, or 0 if there is none."""
    return (rng.random(mask.shape, np.float32) * mask).argmax(axis=1)


def _random_spans(codes: Array, rng: Generator) -> tuple[Array, Array]:
    """For each row, the first and last position of a span. Short ones are likelier."""
    count, n = codes.shape
    exponents = rng.random((count, 1)) ** _SHORT_SPAN_BIAS
    distances = np.minimum(n**exponents, n - 1).astype(np.int64)
    first = (rng.random((count, 1)) * (n - distances)).astype(np.int64)
    return first, first + distances


def _positions(codes: Array) -> Array:
    return np.arange(codes.shape[1])


def _is_in_span(codes: Array, first: Array, last: Array) -> Array:
    positions = _positions(codes)
    return (first <= positions) & (positions <= last)


# Moves on integers.


def other_values(space: Integers, values: Array, columns: Array, rng: Generator) -> Array:
    """A new value for each of `values`, which belong to the variables in `columns`.

    An ordered variable mostly gets a near value, and another gets any other value. A pinned
    variable keeps the one that it has.
    """
    sizes = space.sizes[columns]
    if sizes.max(initial=0) <= 2:
        return sizes - 1 - values
    n_skipped = (rng.random(values.shape) * (sizes - 1)).astype(np.int64)
    any_other = (values + 1 + n_skipped) % sizes

    exponents = rng.random(values.shape) ** _SMALL_CHANGE_BIAS
    steps = space.steps[columns]
    # A real variable may also change by any part of its step, in order to converge.
    scales = np.where(steps > 1, steps * rng.random(values.shape), 1)
    shifts = (scales * (sizes / steps) ** exponents).astype(np.int64)
    shifts *= rng.choice([-1, 1], values.shape)
    near = np.clip(values + shifts, 0, sizes - 1)
    # A value at a bound cannot go outwards, so it goes the other way.
    near = np.where(near == values, np.clip(values - shifts, 0, sizes - 1), near)
    return np.where(space.is_ordered[columns], near, any_other)


def change_one(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Give one variable another value.

    Many fronts are sparse, and a uniform draw would seldom hit the few variables in use. So some
    moves draw among the non-zero variables, or among the zeros if those are fewer.
    """
    count = len(codes)
    free_columns = np.flatnonzero(space.sizes > 1)
    columns = rng.choice(free_columns, count) if len(free_columns) else np.zeros(count, int)

    is_used = codes > 0
    is_mostly_used = 2 * is_used.sum(axis=1, keepdims=True) > space.length
    is_rare = is_used != is_mostly_used
    takes_rare = rng.random(count) < _RARE_SHARE
    columns = np.where(takes_rare, _random_column(is_rare, rng), columns)

    rows = np.arange(count)
    codes[rows, columns] = other_values(space, codes[rows, columns], columns, rng)
    return codes


def change_some(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Give a few variables other values."""
    for _ in range(rng.integers(_FEWEST_CHANGES, _MOST_CHANGES + 1)):
        change_one(space, codes, mates, rng)
    return codes


def change_span(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Give each of a few adjacent variables another value.

    A block of variables can be such that every single change in it looks like a mistake.
    """
    rows = np.arange(len(codes))[:, None]
    longest = min(_LONGEST_CHANGED_SPAN, space.length)
    lengths = rng.integers(min(2, longest), longest + 1, rows.shape)
    first = (rng.random(rows.shape) * (space.length - lengths + 1)).astype(np.int64)
    columns = first + np.minimum(np.arange(longest), lengths - 1)  # The last one may repeat.
    codes[rows, columns] = other_values(space, codes[rows, columns], columns, rng)
    return codes


def trade(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Lower one variable by its step and raise one by its step, as far as their bounds allow."""
    rows = np.arange(len(codes))
    down = _random_column(codes > 0, rng)
    up = _random_column(codes < space.sizes - 1, rng)
    codes[rows, down] = np.maximum(codes[rows, down] - space.steps[down], 0)
    codes[rows, up] = np.minimum(codes[rows, up] + space.steps[up], space.sizes[up] - 1)
    return codes


def exchange_values(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Exchange the values of two variables that differ, and whose ranges are equally large."""
    rows = np.arange(len(codes))
    a = rng.integers(space.length, size=len(codes))
    is_partner = (codes != codes[rows, a, None]) & (space.sizes == space.sizes[a, None])
    b = np.where(is_partner.any(axis=1), _random_column(is_partner, rng), a)
    codes[rows, a], codes[rows, b] = codes[rows, b], codes[rows, a]
    return codes


def mix(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Take random variables from the mate: from about one to half of those that differ."""
    # The 2 keeps the share defined, and at most a half, however few variables differ.
    counts = (codes != mates).sum(axis=1, keepdims=True) + 2.0
    shares = (counts / 2) ** rng.random((len(codes), 1)) / counts
    return np.where(rng.random(codes.shape, np.float32) < shares, mates, codes)


def splice(space: Integers, codes: Array, mates: Array, rng: Generator) -> Array:
    """Take a span of variables from the mate, since adjacent ones often belong together."""
    first, last = _random_spans(codes, rng)
    return np.where(_is_in_span(codes, first, last), mates, codes)


# Moves on permutations.


def _rearranged(codes: Array, first: Array, last: Array, sources: Array) -> Array:
    """The codes, with each position of the span filled from the position that `sources` gives."""
    sources = np.where(_is_in_span(codes, first, last), sources, _positions(codes))
    return np.take_along_axis(codes, sources, 1)


def _rotated(codes: Array, first: Array, last: Array, shifts: Array) -> Array:
    """The codes, with each span rotated to the left by its shift, or right if that is negative."""
    offsets = (_positions(codes) - first + shifts) % (last - first + 1)
    return _rearranged(codes, first, last, first + offsets)


def _reversed(codes: Array, first: Array, last: Array) -> Array:
    """The codes, with each span reversed."""
    return _rearranged(codes, first, last, first + last - _positions(codes))


def _positions_in(orders: Array, items: Array) -> Array:
    """For each of `items`, its position in the same row of `orders`."""
    return np.take_along_axis(np.argsort(orders, axis=1), items, 1)


def insert(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Move one item to another position."""
    first, last = _random_spans(codes, rng)
    return _rotated(codes, first, last, rng.choice([-1, 1], first.shape))


def insert_span(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Move several consecutive items to another position."""
    first, last = _random_spans(codes, rng)
    n_moved = 1 + ((last - first + 1) ** rng.random(first.shape)).astype(np.int64)
    return _rotated(codes, first, last, n_moved * rng.choice([-1, 1], first.shape))


def swap(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Exchange two items."""
    first, last = _random_spans(codes, rng)
    if space.has_repeats:  # exchanging equal values would change nothing
        ranks = space.value_ranks[codes]
        differs = ranks != np.take_along_axis(ranks, first, 1)
        other = _random_column(differs, rng)[:, None]
        first, last = np.minimum(first, other), np.maximum(first, other)
    positions = _positions(codes)
    is_swapped = (positions == first) | (positions == last)
    sources = np.where(is_swapped, first + last - positions, positions)
    return _rearranged(codes, first, last, sources)


def reverse(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Reverse a span, which on a tour is a 2-opt move."""
    first, last = _random_spans(codes, rng)
    return _reversed(codes, first, last)


def insert_twice(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Move an item to another position, twice."""
    return insert(space, insert(space, codes, mates, rng), mates, rng)


def order_like(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Put a span in the order that its items have in the mate."""
    first, last = _random_spans(codes, rng)
    # The span's sort keys lie in [first, first + 1), so its items stay between the others.
    fractions = _positions_in(mates, codes) / codes.shape[1]
    sort_keys = np.where(_is_in_span(codes, first, last), first + fractions, _positions(codes))
    return np.take_along_axis(codes, np.argsort(sort_keys, axis=1), 1)


def join_like(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Bring two items together that are adjacent in the mate, whose last and first count too."""
    own_positions = _positions_in(codes, mates)
    is_apart = np.abs(own_positions - np.roll(own_positions, 1, axis=1)) > 1
    in_mate = _random_column(is_apart, rng)[:, None]
    pair = np.take_along_axis(own_positions, np.hstack([in_mate - 1, in_mate]), 1)
    left, right = pair.min(axis=1)[:, None], pair.max(axis=1)[:, None]

    # One item of the pair stays. The span covers the other one and all that lies between them.
    left_stays = rng.integers(2, size=in_mate.shape) == 1
    first = np.where(left_stays, left + 1, left)
    last = np.where(left_stays, right, right - 1)
    by_reversal = _reversed(codes, first, last)
    by_insertion = _rotated(codes, first, last, np.where(left_stays, -1, 1))
    return np.where(rng.random(in_mate.shape) < _REVERSAL_SHARE, by_reversal, by_insertion)


def mix_blocks(space: Orders, codes: Array, mates: Array, rng: Generator) -> Array:
    """Take each block from the parent or from the mate, with even chances.

    A block ends wherever both have placed the same set of items, so any mix is a permutation.
    """
    furthest_in_mate = np.maximum.accumulate(_positions_in(mates, codes), axis=1)
    is_last_of_block = furthest_in_mate == _positions(codes)
    block_numbers = np.cumsum(is_last_of_block, axis=1) - is_last_of_block
    is_block_from_mate = rng.random(codes.shape) < 0.5
    return np.where(np.take_along_axis(is_block_from_mate, block_numbers, 1), mates, codes)
