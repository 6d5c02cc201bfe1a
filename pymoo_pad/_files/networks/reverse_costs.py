"""Columns that hold a cost of the way back, as `reverse_cost` does beside `cost` in pgRouting.

Such a pair marks directions too, since a negative cost forbids the direction that it stands for.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, first_index
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import counted
from pymoo_pad._costs.legs import BACK, CLOSED, THERE, Legs
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.numbers import read_columns
from pymoo_pad._files.cells.units import conversion_factor
from pymoo_pad._files.cells.values import any_quantity
from pymoo_pad._files.cells.vocabulary import WAY_BACK, WAY_BACK_BESIDE, WAY_THERE
from pymoo_pad._files.hints import option
from pymoo_pad._files.tables.columns import Columns, tell
from pymoo_pad._files.tables.listing import Listing

#: The words of a heading that say which direction it is for.
_DIRECTION_WORDS = {*WAY_BACK, *WAY_THERE}
#: What osm2po writes as the cost of a direction that is forbidden.
_OSM2PO_FORBIDDEN = 1_000_000
#: Another cost may be meant to forbid if it is at least this large, and so many times that of the
#: opposite direction. Raising either gives fewer warnings.
_LEAST_PENALTY = 9999
_PENALTY_RATIO = 100


class Reverse(NamedTuple):
    """A column of costs of the way back."""

    column: int
    #: The column with the same cost of the way there, if the headings show one.
    forward: int | None
    is_told: bool


def _subject(title: str) -> list[str]:
    """The words of a heading without those for the direction."""
    words = headings.words(title).replace("rcost", "cost").split()
    return [word for word in words if word not in _DIRECTION_WORDS]


def find_reverses(columns: Columns) -> list[Reverse]:
    """Settle the columns of costs of the way back, unless they are asked for as objectives."""
    listing = columns.listing
    told = columns.with_role("reverse")
    headed = columns.headed_as("reverse")
    others = [i for i in [*columns.free(), *columns.with_role("cost")] if i not in headed]
    found = [Reverse(i, _forward_of(listing, i, others, is_told=True), True) for i in told]
    for i in headed:
        subject = " ".join(_subject(listing.titles[i]))
        forward = _forward_of(listing, i, others, is_told=False)
        is_no_cost = headings.role_of(subject, ("property", "id", "category", "name"))
        may_be_cost = headings.fits(subject, "cost") or (forward is not None and not is_no_cost)
        if may_be_cost and listing.holds_numbers(i):
            found.append(Reverse(i, forward, False))
            if not listing.body.hints.asks_for(listing.titles[i]):
                columns.know(i, "reverse")
    return found + _find_paired(columns)


def _find_paired(columns: Columns) -> list[Reverse]:
    """Settle the costs of the way back that only a partner's heading shows, as in AB and BA."""
    listing = columns.listing
    words = [set(headings.words(title).split()) for title in listing.titles]
    if all(each.isdisjoint(WAY_BACK_BESIDE) for each in words):
        return []  # This spares most lists a pass over all their cells.
    costs = [i for i in columns.free() + columns.with_role("cost") if listing.holds_numbers(i)]
    forwards = [i for i in costs if words[i].isdisjoint(WAY_BACK_BESIDE)]
    found = []
    for i in sorted(set(costs) - set(forwards)):
        title = listing.titles[i]
        is_no_cost = headings.role_of(title, ("property", "id", "category", "name"))
        if i not in columns.free() or is_no_cost or listing.body.hints.asks_for(title):
            continue
        partners = [j for j in forwards if _quantity(listing.titles[j]) == _quantity(title)]
        if len(partners) != 1:
            continue
        # Beside a plain "fare", a return fare may be that of both ways together.
        if "return" in words[i] and words[partners[0]].isdisjoint(WAY_THERE):
            if not listing.body.hints.objectives and not columns.with_role("cost"):
                listing.body.warn(
                    f"{listing.label(i)} is taken as an objective; if it is for the way back, "
                    f"use {tell('reverse', heading=title)}, and else choose it with --objectives"
                )
            continue
        found.append(Reverse(i, partners[0], False))
        columns.know(i, "reverse")
    return found


def _quantity(title: str) -> list[str]:
    """The words of a heading without any for a direction, and without a unit after others."""
    words = [word for word in _subject(title) if word not in WAY_BACK_BESIDE]
    return words[:-1] if len(words) > 1 and headings.unit(words[-1]) else words


def _forward_of(listing: Listing, reverse: int, others: list[int], *, is_told: bool) -> int | None:
    """The column with the same subject. For a told one, it may only share the most words."""
    subject = _subject(listing.titles[reverse])
    subjects = {i: _subject(listing.titles[i]) for i in others}
    matches = [i for i in others if subject and subjects[i] == subject]
    if not matches and is_told:
        shared = {i: len(set(subject) & set(subjects[i])) for i in others}
        matches = [i for i in others if 0 < shared[i] == max(shared.values())]
    matches = [i for i in matches if listing.holds_numbers(i)]
    return matches[0] if len(matches) == 1 else None


def apply_reverse(legs: Legs, listing: Listing, reverse: Reverse, read: list[int]) -> Array:
    """Enter one column's costs of the way back in the legs, and return the ways that it allows.

    `read` has the column of each of the legs' objectives.
    """
    body = listing.body
    label = listing.label(reverse.column)
    forward = reverse.forward
    if forward is None:
        forward = _guess_forward(legs, listing, reverse, read)
    pair = [reverse.column if forward is None else forward, reverse.column]
    values, (unit, back_unit) = read_columns(body, pair, [listing.titles[i] for i in pair])
    there, back = values.T
    if unit and back_unit:
        factor = conversion_factor(back_unit, unit)
        if factor is None:
            cause = f"{label} is in {back_unit}, but {listing.label(pair[0])} is in {unit}"
            raise InputError.at(body.source, cause)
        back = back * factor
    if forward is None:
        there = np.zeros(len(back))

    only_back = np.isnan(there) & ~np.isnan(back)
    goes_there = ~_forbids(listing, pair[0], there, back) & ~only_back
    goes_back = ~_forbids(listing, reverse.column, back, there) & ~np.isnan(back)
    _warn_of_empty_costs(listing, pair[0], only_back, "no way there")
    _warn_of_empty_costs(listing, reverse.column, np.isnan(back), "no way back")
    if forward in read:
        objective = read.index(forward)
        if legs.back_costs is None:
            legs.back_costs = np.full_like(legs.costs, np.nan)
        legs.back_costs[:, objective] = np.where(goes_back, back, np.nan)
        # A number that forbids is no cost, and must not be taken for one later.
        legs.costs[~goes_there, objective] = np.where(goes_back, back, np.nan)[~goes_there]
    return np.where(goes_there, THERE, CLOSED) | np.where(goes_back, BACK, CLOSED)


def _warn_of_empty_costs(listing: Listing, column: int, is_empty: Array, meaning: str) -> None:
    if n_empty := int(is_empty.sum()):
        listing.body.warn(
            f"{listing.label(column)} is empty for {counted(n_empty, 'road')}, which is taken as "
            f"{meaning}; write -1 there, or the cost"
        )


def _guess_forward(legs: Legs, listing: Listing, reverse: Reverse, read: list[int]) -> int | None:
    """The objective that a column's costs belong to, where its heading does not tell.

    It is the one that most of them equal or else, for a told column, the last one before it.
    """
    body = listing.body
    values, _ = read_columns(body, [reverse.column], [listing.titles[reverse.column]])
    is_cost = (values[:, 0] >= 0) & (values[:, 0] != _OSM2PO_FORBIDDEN)
    n_equal = (legs.costs == values)[is_cost].sum(axis=0)
    n_equal[np.equal(read, reverse.column)] = 0
    closest = read[n_equal.argmax()]
    if n_equal.max() == is_cost.sum():
        return closest if is_cost.any() else None
    label = listing.label(reverse.column)
    remedy = "head it reverse_NAME, where NAME is the heading of the cost that it belongs to"
    if 2 * n_equal.max() <= is_cost.sum():
        if not reverse.is_told:
            body.warn(f"{label} matches no other, so it only tells the one-way roads; {remedy}")
            return None
        closest = max((i for i in read if i < reverse.column), default=read[0])
    body.warn(f"{label} is taken as the way back of {listing.label(closest)}; to be sure, {remedy}")
    return closest


def _forbids(listing: Listing, column: int, costs: Array, opposite: Array) -> Array:
    """Mark the costs that forbid their direction, and warn of others that may be meant to."""
    hints = listing.body.hints
    forbids = (costs < 0) | np.isinf(costs)
    if hints.no_road:
        declared = [found.value for found in map(any_quantity, hints.no_road) if found]
        forbids |= np.isin(costs, declared)
        if "none" in map(str.lower, hints.no_road):
            return forbids
    is_among_costs = ((costs > _OSM2PO_FORBIDDEN / 2) & (costs != _OSM2PO_FORBIDDEN)).any()
    if not is_among_costs:
        forbids |= costs == _OSM2PO_FORBIDDEN
    is_penalty = (costs >= _LEAST_PENALTY) & (costs > _PENALTY_RATIO * opposite) & (opposite > 0)
    row = first_index(is_penalty & ~forbids)
    if row is not None and not hints.no_road:
        value = f"{costs[row]:.15g}"
        listing.body.warn(
            f"{listing.label(column)} has {value} against {opposite[row]:g} the other way, which "
            f"is taken as a cost; if it forbids that direction, use {option('no-road', value)}; "
            "if it is a cost, --no-road none"
        )
    return forbids
