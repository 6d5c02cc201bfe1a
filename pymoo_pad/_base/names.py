"""Matching the names of places, items and objectives, and listing them in messages."""

import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError

#: A table for `str.translate` that deletes the byte order mark, the zero-width space, the word
#: joiner and DOS's end-of-file mark.
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\x1a"))
#: The most missing names that a message spells out.
_MOST_MISSING_LISTED = 5


def tidy_name(name: Any) -> str:
    """Return a name as text on one line, without what cannot be seen or written to a file."""
    text = str(name)
    if not (text.isascii() and text.isprintable()):
        text = text.translate(INVISIBLE).replace("\0", "")
        text = text.encode(errors="replace").decode()  # This turns lone surrogates into "?".
    return " ".join(unicodedata.normalize("NFC", text).split())


def name_key(name: Any) -> str:
    """Return the form in which names are compared. It ignores case, spacing and Unicode form."""
    return unicodedata.normalize("NFKC", tidy_name(name)).casefold()


def suggestion(name: Any, known: Iterable[Any]) -> str:
    """Return "; did you mean ...?" with the nearest known name, or "" if none is near."""
    by_key = {name_key(each): tidy_name(each) for each in known}
    near = difflib.get_close_matches(name_key(name), by_key, n=1)
    return f"; did you mean {by_key[near[0]]!r}?" if near else ""


def find_name(name: Any, known: Sequence[str], what: str) -> int:
    """Return the position of a name, whatever its case and spacing. An exact match comes first.

    `what` is the noun for the message if there is no such name, such as "column".
    """
    if tidy_name(name) in known:
        return known.index(tidy_name(name))
    keys = [name_key(each) for each in known]
    if name_key(name) in keys:
        return keys.index(name_key(name))
    raise ValueError(f"there is no {what} {name!r}, only {listing(known)}{suggestion(name, known)}")


def listing(names: Sequence[str], most: int = 8) -> str:
    """Return the first `most` names with commas between, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as "1 item" or "1,200 items"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def index_of_names(names: Sequence[Any], source: str) -> dict[str, int]:
    """Return each name's position by its `name_key`, and refuse a name that appears twice."""
    index: dict[str, int] = {}
    for i, name in enumerate(names):
        key = name_key(name)
        if key in index:
            raise InputError.at(source, f"the name {tidy_name(name)!r} appears twice")
        index[key] = i
    return index


def check_names(names: Sequence[Any], count: int, noun: str) -> None:
    """Refuse the argument `names` unless it has `count` distinct names, none of them empty."""
    index = index_of_names(names, "names")
    if len(index) != count:
        raise ValueError(f"got {len(names)} names for {count} {noun}")
    if "" in index:
        raise InputError.at("names", f"number {index['']} is empty")


def order_by_name(wanted: Sequence[Any], where: str, given: Sequence[Any], source: str) -> Array:
    """Return the position in `given` of each name of `wanted`. Both must hold the same names.

    `where` and `source` say where the two lists come from. If they differ, `source` is at fault.
    """
    wanted_index = index_of_names(wanted, where)
    given_index = index_of_names(given, source)
    only_wanted = [name for name in wanted if name_key(name) not in given_index]
    only_given = [name for name in given if name_key(name) not in wanted_index]
    if only_wanted:
        hint = suggestion(only_wanted[0], only_given)
        raise InputError(f"{_quoted(only_wanted)}: in {where} but not in {source}{hint}", source)
    if only_given:
        raise InputError(f"{_quoted(only_given)}: in {source} but not in {where}", source)
    return np.array([given_index[key] for key in wanted_index], dtype=int)


def _quoted(names: Sequence[Any]) -> str:
    """Return the first few names in quotes, and how many more there are."""
    text = ", ".join(repr(tidy_name(name)) for name in names[:_MOST_MISSING_LISTED])
    if len(names) > _MOST_MISSING_LISTED:
        text += f" and {len(names) - _MOST_MISSING_LISTED} more"
    return text
