"""The keys of JSON objects, which the option `columns` names as it does a table's columns."""

from collections.abc import Sequence

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import listing, name_key, suggestion
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.vocabulary import FLEET_ROLES, ROLES
from pymoo_pad._files.hints import Hints, Told
from pymoo_pad._files.tables.columns import tell


def told_roles(
    keys: Sequence[str], roles: Sequence[str], source: str, hints: Hints
) -> dict[str, str]:
    """The role of each key to which the user has given one of these roles, or "ignore"."""
    obeyed: dict[str, Told] = {}
    for told in hints.columns:
        if told.role not in (*roles, "ignore"):
            continue
        alike = [key for key in keys if name_key(key) == name_key(told.heading)]
        if not alike:
            others = f", only {listing(keys)}{suggestion(told.heading, keys)}" if keys else ""
            hints.uptake.missed.setdefault(told, f"{source} has no {told.heading!r}{others}")
            continue
        key = told.heading if told.heading in alike else alike[0]
        for other, earlier in obeyed.items():
            repeats_role = earlier.role == told.role and not ROLES[told.role].repeats
            if other == key or repeats_role:
                raise InputError.at(source, f"{told} conflicts with {earlier}")
        obeyed[key] = told
        hints.obey(told)
    return {key: told.role for key, told in obeyed.items()}


def could_be_rule(key: str) -> bool:
    """Is it named like a rule or a time? A key that holds a list may be in the plural."""
    return any(
        headings.role_of(word, (*FLEET_ROLES, "rule")) for word in (key, key.removesuffix("s"))
    )


def to_confirm(key: str) -> str:
    """The end of a remedy: how to confirm that a key is not needed."""
    return f"if it is not needed, say so with {tell('ignore', heading=key)}"
