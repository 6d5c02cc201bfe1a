"""The columns of a listing that name its records."""

from collections import Counter

from pymoo_pad._base.names import name_key
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.values import Kind
from pymoo_pad._files.tables.columns import Columns, tell
from pymoo_pad._files.tables.listing import Listing, are_ids

#: The roles that `namings` looks for.
NAME_ROLES = ("name", "id")


def are_distinct(names: list[str]) -> bool:
    """Is no name blank, and does none come twice?"""
    keys = set(map(name_key, names))
    return "" not in keys and len(keys) == len(names)


def told_apart(names: list[str], ids: list[str]) -> list[str]:
    """The names, with the ID in place of a blank one and behind any that comes twice."""
    counts = Counter(map(name_key, names))
    distinct = []
    for name, own_id in zip(names, ids, strict=True):
        if not name:
            distinct.append(own_id)
        elif counts[name_key(name)] > 1:
            distinct.append(f"{name} ({own_id})")
        else:
            distinct.append(name)
    return distinct


def _holds_categories(listing: Listing, column: int) -> bool:
    """Does a column with a heading repeat a few texts, as one of colours or regions does?"""
    texts = listing.body.column_texts(column)
    return listing.is_headed and 2 * len(set(texts)) <= len(texts)


def _repeats_kinds(listing: Listing, column: int) -> bool:
    """Is it headed like "node type", and do its cells come again?"""
    is_category = headings.fits(listing.titles[column], "category")
    return is_category and not are_distinct(listing.body.column_texts(column))


def name_candidates(columns: Columns) -> list[int]:
    """The columns that may name the records, with the likeliest first.

    The order is what the user told, GTFS's stop_name, text that is headed like a name, any other
    text, and then numbers that are headed like a name or an ID.
    """
    listing = columns.listing
    told = columns.with_role("name") + columns.with_role("id")
    free = [i for i in columns.free() if not _repeats_kinds(listing, i)]
    headed = [i for i in columns.headed_as("name") if i in free]
    with_text = [i for i in free if listing.body.part(columns=[i]).count(Kind.TEXT)]
    stop_names = [i for i in with_text if headings.words(listing.titles[i]) == "stop name"]
    headed_text = [i for i in with_text if i in headed]
    # Text among many numbers is a mistyped number, and times of day are no names either.
    other_text = [
        i for i in with_text if listing.may_hold_names(i) and not _holds_categories(listing, i)
    ]
    likely = [*columns.with_role("name"), *stop_names, *headed_text, *other_text, *told, *headed]
    return list(dict.fromkeys(likely))


def _numbered_names(columns: Columns) -> list[int]:
    """The columns of numbers under a heading such as "item", which serve as IDs."""
    return [i for i in columns.headed_as("name") if are_ids(columns.listing.body.column(i))]


def namings(columns: Columns, candidates: list[int] | None = None) -> list[list[str]]:
    """The records' names, and then the texts of other candidates that tell the records apart.

    The list is empty if no column holds names. Only the first candidate is settled as the names.
    """
    listing = columns.listing
    if candidates is None:
        candidates = name_candidates(columns)
    if not candidates:
        return []
    texts = {i: listing.body.column_texts(i) for i in candidates}
    distinct = [texts[i] for i in candidates if are_distinct(texts[i])]
    name_column = candidates[0]
    names = texts[name_column]
    if name_column in columns.headed_as("name"):
        columns.know(name_column, "name")
    elif name_column in columns.free():
        # Names change no cost, and files that are matched by name must have the same ones.
        columns.guess(name_column, "name", "no heading names a better one", remedy=None)
    if are_distinct(names):
        return distinct

    codes = [i for i in candidates[1:] if headings.fits(listing.titles[i], "code")]
    id_columns = columns.with_role("id") + columns.headed_as("id") + _numbered_names(columns)
    for column in id_columns + codes:
        ids = listing.body.column_texts(column)
        # What the user has told, such as a state, need only tell equal names apart.
        is_enough = column not in columns.free() and are_distinct(told_apart(names, ids))
        if are_distinct(ids) or is_enough:
            if column in columns.free():
                columns.know(column, "id")
            return [told_apart(names, ids), *distinct]
    remedy = f"if a column tells the rows apart, name it with {tell('id')}"
    # This raises, and says which name is at fault.
    return [listing.body.checked_names(names, remedy=remedy if listing.is_headed else "")]
