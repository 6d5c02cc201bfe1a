"""What a column such as `oneway` or `bidirectional` says of each road's direction.

Its letters mean different things in different sources, so the column is judged as a whole.
"""

import re

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.names import counted
from pymoo_pad._costs.legs import BACK, BOTH, CLOSED, THERE
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.values import Cell, Kind, cell_text, kind_of, yes_or_no
from pymoo_pad._files.networks.places import as_whole_number
from pymoo_pad._files.tables.listing import Listing

#: The words that are marks under any heading, as in the column Type of Gephi.
PLAIN_WORDS = {
    **dict.fromkeys(("oneway", "directed", "unidirectional"), THERE),
    **dict.fromkeys(("twoway", "undirected", "bidirectional", "bothways"), BOTH),
}
#: What else a column of one-way roads may hold beside yes and no.
_ONE_WAY_WORDS = {
    **dict.fromkeys(("forward", "ft"), THERE),
    # OSMnx writes a list for a street of which only a part is one-way.
    **dict.fromkeys(("[false,true]", "[true,false]"), THERE),
    **dict.fromkeys(("-1", "reverse", "reversed", "backward", "tf"), BACK),
    # Alternating traffic takes turns within minutes. Unknown is osm2pgrouting's word for no tag.
    **dict.fromkeys(("both", "b", "alternating", "unknown"), BOTH),
    "reversible": CLOSED,
}
#: Geofabrik's letters, which B gives away.
_GEOFABRIK = {"f": THERE, "t": BACK}
#: The letter that FT or TF beside it shows to be Esri's.
_ESRI = {"n": CLOSED}
#: The codes that osm2pgrouting has beside 0, 1 and -1: for no, and for reversible.
_OSM2PGROUTING = {"2": BOTH, "3": CLOSED}
_IN_WORDS = "write yes, no or -1"
#: White space, and a hyphen or an underscore inside a word.
_SEPARATOR = re.compile(r"\s|(?<=[a-z])[-_]")


def mark_word(cell: Cell) -> str:
    """A mark in the form in which it is looked up. It is "" if the cell has no value."""
    if kind_of(cell) in (Kind.EMPTY, Kind.NO_VALUE):
        return ""
    return as_whole_number(_SEPARATOR.sub("", cell_text(cell).lower()))


def usual_way(word: str, role: str) -> int | None:
    """What a mark means on its own in a column with the role "oneway" or "twoway", if anything."""
    if (is_yes := yes_or_no(word)) is not None:
        return THERE if is_yes == (role == "oneway") else BOTH
    if role == "twoway":
        return BOTH if word == "both" else PLAIN_WORDS.get(word)
    return PLAIN_WORDS.get(word, _ONE_WAY_WORDS.get(word))


def ways_by_mark(listing: Listing, column: int, role: str, *, has_reverse_cost: bool) -> Array:
    """Each row's ways by one column of marks. A mark that is not understood is an error."""
    body = listing.body
    cells = body.column(column)
    word_of = {cell: mark_word(cell) for cell in dict.fromkeys(cells)}
    words = set(word_of.values())
    way_of = {word: usual_way(word, role) for word in words}
    if role == "oneway":
        way_of |= _dialect(listing, column, words, has_reverse_cost=has_reverse_cost)
    for cell, word in word_of.items():
        if word and way_of[word] is None:
            known = "yes, no or -1" if role == "oneway" else "yes or no"
            cause = f"{cell_text(cell)!r} in {listing.label(column)} is no known mark of direction"
            raise body.error(cells.index(cell), f"{cause}; write {known}")
    if "" in words:
        way_of[""] = _way_of_empty_cells(listing, column, role, words - {""})
    is_reversible = [word_of[cell] in ("reversible", "3") for cell in cells]
    if any(is_reversible):
        body.warn(
            f"{listing.label(column)} marks {counted(sum(is_reversible), 'road')} as reversible, "
            f"which is taken as closed, since the direction depends on the hour; {_IN_WORDS} there"
        )
    return np.array([way_of[word_of[cell]] for cell in cells])


def _dialect(
    listing: Listing, column: int, words: set[str], *, has_reverse_cost: bool
) -> dict[str, int]:
    """The meanings that the other marks in a column of one-way roads give to a letter or a code."""
    meanings: dict[str, int] = {}
    doubt = None
    if words & {"ft", "tf"}:
        meanings = _ESRI
        if "n" in words and not words & {"", "b", "both"}:
            doubt = "N is taken as closed, as Esri has it, and not as no"
    elif "b" in words:
        meanings = _GEOFABRIK
        if "t" not in words and not words <= {"f", "b"}:
            doubt = "B is taken as both ways, as Geofabrik has it, and not as backward"
        elif "n" in words:
            doubt = "N is taken as no, and not as closed"
    elif words in ({"f"}, {"f", ""}, {"f", "t", ""}):
        # A database writes its true and false as small letters.
        if "F" in listing.body.column(column):
            doubt = "F is taken as false, and not as forward"
    elif has_reverse_cost or "-1" in words or listing.titles[column] == "one_way":
        # Elsewhere, 2 often means the opposite direction.
        meanings = _OSM2PGROUTING
    if doubt:
        listing.body.warn(f"in {listing.label(column)}, {doubt}; to be sure, {_IN_WORDS}")
    return meanings


def _way_of_empty_cells(listing: Listing, column: int, role: str, words: set[str]) -> int | None:
    """An empty cell means no among cells that say yes, and always under `oneway`, as in OSM."""
    if all(map(yes_or_no, words)):
        return usual_way("no", role)
    heading = headings.words(listing.titles[column])
    if role == "twoway" or "direct" in heading:
        listing.body.warn(
            f"the empty cells of {listing.label(column)} are taken to mean two-way; fill them in"
        )
    return BOTH
