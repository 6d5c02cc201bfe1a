"""Matrices from the two forms that replies have: nested lists, and one element for each leg."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import counted
from pymoo_pad._costs.table import check_size

#: What a service says about one leg.
Element = dict[str, Any]
#: [from][to] The leg's element, or None if it has no route.
Elements = list[list[Element | None]]

ASK_FOR_ALL = "ask for the matrix from every place to every place"


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_matrix(value: Any) -> bool:
    """Are these square nested lists that begin with a row of numbers and nulls?"""
    if not isinstance(value, list) or not value or not isinstance(value[0], list):
        return False
    first_row = value[0]
    return len(first_row) == len(value) and all(c is None or is_number(c) for c in first_row)


def check_square(rows: Any, key: str, source: str) -> None:
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise InputError.at(source, f"{key!r} is no matrix, which is a list of rows")
    check_size(len(rows), 2, source)
    widths = sorted(set(map(len, rows)))
    if len(widths) > 1:
        raise InputError.at(source, f"the rows of {key!r} have {widths[0]} to {widths[-1]} entries")
    if widths != [len(rows)]:
        shape = (len(rows), widths[0])
        raise InputError.at(source, f"the reply has the shape {shape}; {ASK_FOR_ALL}")


def square(rows: Any, key: str, source: str) -> Array:
    """Nested lists as a square matrix. None stands for a pair without a route, and is infinite."""
    check_square(rows, key, source)
    return np.array([[np.inf if cost is None else cost for cost in row] for row in rows], float)


def in_rows(indexed: Iterable[tuple[Any, Any, Element]], source: str) -> Elements:
    """Elements in any order, each after its origin and destination, as rows.

    Only those from a place to itself may be missing.
    """
    by_pair = {}
    for a, b, element in indexed:
        if not all(isinstance(index, int) and index >= 0 for index in (a, b)):
            raise InputError.at(source, f"an element has the indices {a!r} and {b!r}")
        if (a, b) in by_pair:
            cause = (
                f"the leg from place {a} to place {b} comes twice; if the file joins several "
                "replies, their indices must count through all places"
            )
            raise InputError.at(source, cause)
        by_pair[a, b] = element
    if not by_pair:
        raise InputError.at(source, "the reply holds no legs")
    shape = (1 + max(a for a, _ in by_pair), 1 + max(b for _, b in by_pair))
    if shape[0] != shape[1]:
        raise InputError.at(source, f"the reply has the shape {shape}; {ASK_FOR_ALL}")
    check_size(shape[0], 2, source)
    places = range(shape[0])
    if n_missing := len(places) * (len(places) - 1) - sum(a != b for a, b in by_pair):
        a, b = next((a, b) for a in places for b in places if a != b and (a, b) not in by_pair)
        cause = (
            f"the reply lacks {counted(n_missing, 'leg')}, first that from place {a} to place {b}; "
            f"{ASK_FOR_ALL}, and save all of it"
        )
        raise InputError.at(source, cause)
    return [[by_pair.get((a, b)) for b in places] for a in places]


def with_route(elements: Elements) -> list[Element]:
    return [element for row in elements for element in row if element is not None]


def keys_of(elements: Iterable[Element]) -> list[str]:
    """All keys, in the order in which they first come."""
    return list(dict.fromkeys(key for element in elements for key in element))


def matrix_of(
    elements: Elements, cost_of: Callable[[Element], float | None], key: str, source: str
) -> Array:
    """Each leg's cost. `cost_of` gives None if an element lacks it, which only a loop may."""
    values = np.full((len(elements), len(elements)), np.inf)
    for a, row in enumerate(elements):
        for b, element in enumerate(row):
            if element is None:
                continue
            cost = cost_of(element)
            if cost is None and a != b:
                cause = f"the leg from place {a} to place {b} has no value for {key!r}"
                raise InputError.at(source, cause)
            values[a, b] = cost or 0
    return values


def one_currency(currencies: Iterable[str], key: str, source: str) -> str:
    """The currency that all prices under a key have, or "" if there are no prices."""
    distinct = sorted(set(currencies))
    if len(distinct) > 1:
        cause = f"the prices of {key!r} are in {' and '.join(distinct)}, which do not add up"
        raise InputError.at(source, cause)
    return distinct[0] if distinct else ""
