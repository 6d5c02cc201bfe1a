"""Which of a listing's remaining columns are objectives, and why the others are not."""

from pymoo_pad._base.names import name_key
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.values import Kind, cell_text, is_text
from pymoo_pad._files.cells.vocabulary import OTHER_ROLES
from pymoo_pad._files.hints import option
from pymoo_pad._files.tables.columns import Columns
from pymoo_pad._files.tables.listing import counts_up

#: A column of text may be meant as costs if more than this share of its cells begin like a number.
#: Raising it gives fewer warnings.
_SHARE_LIKE_NUMBERS = 0.25
#: The headings that show a column to be no objective. An item's speed or width may well be one.
_NO_OBJECTIVES = {
    "cost": ("notes", "position", "category", "rule", "property", "moment"),
    "profit": ("notes", "category", "rule"),
}
#: The remedy for any doubt about which columns are objectives.
TO_CHOOSE = f"choose the objectives with {option('objectives', 'NAME,NAME')}"


def settle_objectives(columns: Columns, role: str) -> list[str]:
    """Settle all free columns, and give the objectives among them the role "cost" or "profit".

    Returns the headings of the columns that are left out only because the user chose others. Those
    are not read, and so may hold anything.
    """
    listing = columns.listing
    hints = listing.body.hints
    for i in columns.free():
        if listing.titles[i] and hints.asks_for(listing.titles[i]):
            columns.choose(i, role)
    are_chosen = bool(columns.with_role(role))
    maximised = set(map(name_key, hints.maximised))
    for i in columns.free():
        if not are_chosen and listing.titles[i] and name_key(listing.titles[i]) in maximised:
            columns.choose(i, role)

    reasons = {i: _why_no_objective(columns, i, role) for i in columns.free()}
    candidates = [i for i, why in reasons.items() if why is None]
    n_objectives = len(candidates) + len(columns.with_role(role))
    is_up_to_us = not are_chosen and not hints.objectives
    for i, why in reasons.items():
        if why is None and are_chosen:
            columns.leave(i, "not chosen")
        elif why is None:
            _take(columns, i, role, is_in_doubt=is_up_to_us, has_alternative=n_objectives > 2)
        elif _could_be_rule(columns, i):
            columns.leave(i, "perhaps a rule", remedy=_remedy_for_rule(columns, i, role))
        elif is_up_to_us and _could_be_objective(columns, i, role, is_needed=n_objectives < 2):
            columns.leave(i, why + _example(columns, i), remedy=TO_CHOOSE)
        else:
            columns.leave(i, why)
    return [listing.titles[i] for i in candidates if are_chosen]


def _why_no_objective(columns: Columns, column: int, role: str) -> str | None:
    """What a column holds instead, or None if it may be an objective."""
    listing = columns.listing
    title = listing.titles[column]
    if listing.is_headed and (headings.is_identifier(title) or headings.describes_a_place(title)):
        return "numbering"
    if other := headings.role_of(title, _NO_OBJECTIVES[role]):
        return OTHER_ROLES[other].meaning
    if headings.words(title) == "name":
        return "names"
    if _states_one_limit(columns, column):
        return OTHER_ROLES["limit"].meaning
    if not listing.holds_numbers(column) or _is_category_with_codes(columns, column, role):
        return "empty" if listing.is_empty(column) else "text"
    is_first = column == 0 and not _is_headed_as_objective(title, role)
    if is_first and counts_up(listing.body.column(column)):
        return "row numbers"
    return None


def _states_one_limit(columns: Columns, column: int) -> bool:
    """Is it headed like a limit, and has it one value, in every row or in some?"""
    listing = columns.listing
    return headings.fits(listing.titles[column], "limit") and len(set(listing.sample(column))) == 1


def _is_category_with_codes(columns: Columns, column: int, role: str) -> bool:
    """Has it several words among its numbers, under a heading that we do not know?"""
    listing = columns.listing
    if _is_headed_as_objective(listing.titles[column], role) or not listing.is_headed:
        return False
    no_road = set(map(name_key, listing.body.hints.no_road))
    cells = listing.body.part(columns=[column])
    if cells.count(Kind.TEXT) < 2 or listing.share_of_numbers(column) == 1:
        return False
    return any(name_key(cell) not in no_road for cell in set(cells.column(0)) if is_text(cell))


def _is_headed_as_objective(title: str, role: str) -> bool:
    return bool(headings.role_of(title, ("cost", role)) or headings.unit(title))


def _take(
    columns: Columns, column: int, role: str, *, is_in_doubt: bool, has_alternative: bool
) -> None:
    """Take a column of numbers as an objective.

    A front needs two, so an unknown heading matters only if there is an alternative, or if the
    numbers look like marks or IDs.
    """
    listing = columns.listing
    title = listing.titles[column]
    if headings.fits(title, "ratio") and is_in_doubt:
        columns.guess(
            column, role, "it holds numbers, though ratios do not add up", remedy=TO_CHOOSE
        )
    elif _is_headed_as_objective(title, role):
        columns.know(column, role)
    elif not listing.is_headed:
        # Without a header, the layout defines all further columns as costs.
        columns.know(column, role, by="its position")
    else:
        is_suspect = listing.holds_marks(column) or headings.fits(title, "name")
        remedy = TO_CHOOSE if is_in_doubt and (has_alternative or is_suspect) else None
        columns.guess(column, role, "it holds numbers", remedy=remedy)


def _could_be_rule(columns: Columns, column: int) -> bool:
    """Is it headed like a rule, or does it say "closed", or yes and no under an unknown heading?"""
    listing = columns.listing
    title = listing.titles[column]
    if not listing.sample(column):
        return False
    if not headings.role_of(title, ("name", "notes")) and listing.says_closed(column):
        return True
    if headings.fits(title, "rule"):
        return not headings.fits(title, "category")
    is_known = headings.role_of(title, (*OTHER_ROLES, "cost", "id")) is not None
    return not is_known and not listing.holds_numbers(column) and listing.holds_marks(column)


def _remedy_for_rule(columns: Columns, column: int, role: str) -> str:
    listing = columns.listing
    title = listing.titles[column]
    is_unknown_mark = listing.holds_marks(column) and not headings.fits(title, "rule")
    may_mark_ways = is_unknown_mark or "dir" in title.lower()
    if role == "cost" and columns.with_role("from") and title and may_mark_ways:
        return columns.to_mark_ways(column)
    return f"take out the rows that it forbids, or {columns.to_confirm(column)}"


def _could_be_objective(columns: Columns, column: int, role: str, *, is_needed: bool) -> bool:
    """May the user have meant a column that is left out? `is_needed` if too few others remain."""
    listing = columns.listing
    title = listing.titles[column]
    cells = listing.sample(column)
    if headings.is_identifier(title) or headings.describes_a_place(title):
        return False
    if other := headings.role_of(title, _NO_OBJECTIVES[role]):
        if other == "moment":
            return bool(cells)
        is_measured = other in ("category", "property") and listing.holds_numbers(column)
        return is_measured and (is_needed or headings.role_of(title, ("cost", role)) is not None)
    if listing.is_empty(column):
        return is_needed or _is_headed_as_objective(title, role)
    if listing.holds_numbers(column):  # They may be codes or row numbers, or else costs.
        return not headings.fits(title, "name") and listing.is_headed
    n_like_numbers = sum(cell_text(cell).lstrip("<>~≈ ")[:1].isdigit() for cell in cells)
    return headings.fits(title, role) or n_like_numbers > _SHARE_LIKE_NUMBERS * len(cells)


def _example(columns: Columns, column: int) -> str:
    """The part of a message that shows a column's first text, if it has any."""
    text = next(filter(is_text, columns.listing.sample(column)), None)
    return "" if text is None else f", like {text!r}"
