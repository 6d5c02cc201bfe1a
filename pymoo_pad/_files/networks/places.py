"""The places that a list of legs names, however their numbers are written."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import listing as name_list
from pymoo_pad._base.names import name_key
from pymoo_pad._costs.legs import BOTH, Legs
from pymoo_pad._files.cells.grid import Grid
from pymoo_pad._files.cells.values import Cell, cell_text
from pymoo_pad._files.hints import option
from pymoo_pad._files.tables.columns import tell
from pymoo_pad._files.tables.listing import Listing

#: A whole number as programs write a float: 7.0, 7,00 or 1e+05. With a leading zero it is a code.
_AS_FLOAT = re.compile(r"-?(0|[1-9]\d*)[.,]0+|-?\d([.,]\d+)?[eE]\+\d\d?", re.ASCII)
#: A number whose mark may separate thousands, as in 1.001. Beside it, 1.000 is not 1.
_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,](?!000)\d{3}")
#: A long ID of which a spreadsheet has kept only the first six digits.
_ROUNDED = re.compile(r"\d[.,]\d{5}E\+[1-9]\d")
#: The names that a message shows of each column.
_EXAMPLES = 3


def as_whole_number(name: str) -> str:
    """The digits of a whole number that is written as a float. Any other name stays as it is."""
    if not _AS_FLOAT.fullmatch(name):
        return name
    value = Decimal(name.replace(",", "."))  # A float would round a long ID.
    return str(int(value)) if value == int(value) else name


def _name_of(cell: Cell) -> str:
    """A cell as a name. A whole number keeps all its digits."""
    return f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else cell_text(cell)


class PlaceIndex:
    """Finds a place by its name, whatever its case, and by 1.0 as well as by 1."""

    def __init__(self, names: Sequence[str]) -> None:
        self._by_key = {name_key(name): i for i, name in enumerate(names)}

    @cached_property
    def _by_number(self) -> dict[str, int]:
        return {as_whole_number(key): i for key, i in self._by_key.items()}

    def find_as_written(self, name: Any) -> int | None:
        return self._by_key.get(name_key(name))

    def find(self, name: Any) -> int | None:
        key = name_key(name)
        if key in self._by_key:
            return self._by_key[key]
        return self._by_number.get(as_whole_number(key))


def places_of(body: Grid, ends: tuple[int, int]) -> tuple[list[str], Array]:
    """The places' names, and the indices of each row's two places as [row, 2].

    Places are in the order of their first appearance, or sorted if all names are numbers.
    """
    # There may be millions of rows, so only the distinct cells become text. A complex number holds
    # both parts of a stored cell, so that np.unique can compare them at once.
    store = body.store
    positions = store.positions(body.rows, body.columns[list(ends)]).ravel()
    stored = store.data[positions] + 1j * store.formats[positions]
    _, first_seen, text_of_cell = np.unique(stored, return_index=True, return_inverse=True)
    texts = [_name_of(cell) for cell in store.cells(positions[first_seen])]
    if "" in texts:
        row = first_seen[texts.index("")] // 2
        raise body.error(row, "a place has no name")
    if rounded := next(filter(_ROUNDED.fullmatch, texts), None):
        body.warn(
            f"the ID {rounded!r} has lost digits, so several places may have become one; "
            "save the file with the IDs written in full"
        )
    texts = _with_one_spelling(texts)

    # Texts with the same key are one place, which is spelled as it is the first time.
    keys = [name_key(text) for text in texts]
    name_of: dict[str, str] = {}
    for i in np.argsort(first_seen).tolist():
        name_of.setdefault(keys[i], texts[i])
    ordered_keys = list(name_of)
    if all(map(str.isdecimal, ordered_keys)):
        ordered_keys.sort(key=float)
    index_of = {key: i for i, key in enumerate(ordered_keys)}
    place_of_text = np.array([index_of[key] for key in keys], np.int32)
    pairs = place_of_text[text_of_cell].reshape(-1, 2)
    return [name_of[key] for key in ordered_keys], pairs


def _with_one_spelling(names: list[str]) -> list[str]:
    """The names with whole numbers as digits, if any such number is written in two ways."""
    plain = list(map(as_whole_number, names))
    if any(map(_IN_THOUSANDS.fullmatch, names)):
        plain = [name if name[-4:] in (".000", ",000") else as_whole_number(name) for name in names]
    return plain if len(set(plain)) < len(set(names)) else names


def check_shared_places(
    legs: Legs, listing: Listing, ends: tuple[int, int], *, is_network: bool
) -> None:
    """Object to origins and destinations that share no name, unless the user says that is meant.

    The columns are then likely to hold different things, or the same places in two spellings.
    """
    origins, destinations = legs.pairs.T
    if np.isin(origins, destinations).any() or listing.body.hints.layout == "edges":
        return
    if is_network and _is_two_way_tree(legs):
        return
    shown = []
    for column, places in zip(ends, (origins, destinations), strict=True):
        names = [legs.places[i] for i in dict.fromkeys(places.tolist())]
        shown.append(f"{listing.label(column)} has {name_list(names, _EXAMPLES)}")
    cause = (
        f"the origins and the destinations share no name: {shown[0]}, but {shown[1]}; write each "
        f"place in one way, or name other columns with {tell('from', 'to')}; if they are two-way "
        f"legs between different places, say so with {option('layout', 'edges')}"
    )
    if not is_network:
        raise InputError.at(legs.source, cause)
    listing.body.warn(cause)


def _is_two_way_tree(legs: Legs) -> bool:
    """Do two-way roads join all places without a cycle, as those to one hub do?"""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if legs.layout == "arcs" or (legs.ways is not None and (legs.ways != BOTH).any()):
        return False
    n = len(legs.places)
    pairs = np.unique(legs.pairs, axis=0)
    roads = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(n, n))
    return len(pairs) == n - 1 and connected_components(roads, directed=False)[0] == 1
