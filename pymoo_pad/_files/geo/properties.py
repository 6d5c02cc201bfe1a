"""The properties of places on a map: which one names them, and which others could matter."""

import re
from typing import Any

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import tidy_name
from pymoo_pad._costs.table import CostTable
from pymoo_pad._files.account import Account
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.grid import Grid
from pymoo_pad._files.cells.vocabulary import ROLES
from pymoo_pad._files.hints import Hints, option
from pymoo_pad._files.keys import could_be_rule, to_confirm, told_roles
from pymoo_pad._files.tables.listing import Listing
from pymoo_pad._files.tables.naming import NAME_ROLES, are_distinct, told_apart

#: [property][place] The value as text, which is "" where a place has none.
Properties = dict[str, list[str]]

#: What joins the key of an object and a key inside it.
_NESTING = "/"
#: The keys of times that say when a record was made or changed, and so are no rule.
_TIMESTAMP = re.compile(r"(?i)creat|(?<!cr)edit|updat|modif|last.?mod|stamp")
#: The keys that end in an ID, also without a break, as "ADDRID" does. Some plain words do so too.
_ENDS_IN_ID = re.compile(r"(?i)(?!.*(valid|paid|grid|void|solid|hybrid)$).*id(num|no|nr)?")
#: Shapefiles leave no room for breaks between words, as in "STOPNM" and "LOCCITY".
_JOINED_NAME = re.compile(
    r"(?i).*name.*|(stop|site|place|town|city|node|location|customer|label|title)[a-z]*"
    r"|[a-z]*((?<!capa)(?<!velo)(?<!ethni)(?<!electri)city|(?<!web)site"
    r"|stop|place|town|location|label|title)"
)
#: What a key may be about, although it has a word of names in it, as "stop_lat" has.
_NO_NAMES = (*headings.AXES, "position", "category", "property", "notes")


def properties_of(records: list[dict[str, Any]]) -> Properties:
    """The places' values by key. Those of an object come under keys such as "tags/name"."""
    flat_records = [_flat(record) for record in records]
    keys = dict.fromkeys(key for record in flat_records for key in record)
    return {key: [record.get(key, "") for record in flat_records] for key in keys}


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, prefix + key + _NESTING)
        else:
            flat[prefix + key] = "" if value is None else tidy_name(value)
    return flat


def settle_properties(
    table: CostTable, properties: Properties, account: Account, hints: Hints
) -> None:
    """Name the table's places, and enter each property in the account."""
    told = told_roles(list(properties), NAME_ROLES, table.source, hints)
    for key, role in told.items():
        if role != "ignore" and not any(properties[key]):
            raise InputError.at(table.source, f"the property {key!r} is empty")
    filled = {key: values for key, values in properties.items() if any(values)}
    name_keys = _name_keys(filled, told)
    for key in properties:
        subject = f"property {key!r}"
        if told.get(key) == "ignore":
            account.unused(subject, "as told")
        elif key in told:
            account.told(subject, ROLES[told[key]].meaning)
        elif key in name_keys[:1]:
            _enter_names(key, name_keys, account)
        elif key in filled and _could_be_rule_or_time(key, filled[key], table.source, hints):
            remedy = f"a fleet reads it from a table, with {option('stops', 'FILE')}; "
            account.unused(subject, "perhaps a rule or a time", remedy=remedy + to_confirm(key))
        else:
            account.unused(subject, "not needed")
    if name_keys:
        names, *others = (filled[key] for key in name_keys)
        table.names = told_apart(names, _ids(table, filled, told))
        table.aliases = [other for other in others if are_distinct(other)]


def _ids(table: CostTable, properties: Properties, told: dict[str, str]) -> list[str]:
    """What tells places of one name apart: the IDs that the user named, or else their numbers."""
    for key, role in told.items():
        if role == "id":
            if not are_distinct(properties[key]):
                raise InputError.at(table.source, f"the IDs in {key!r} are blank or come twice")
            return properties[key]
    return [str(i) for i in range(len(table))]


def _enter_names(key: str, name_keys: list[str], account: Account) -> None:
    subject, role = f"property {key!r}", ROLES["name"].meaning
    if key.lower() == "name" or len(name_keys) == 1:
        account.known(subject, role, by="its key")
    else:
        # Names change no cost, and files that are matched by name must have the same ones.
        account.guessed(subject, role, "no key names a better one", remedy=None)


def _name_keys(properties: Properties, told: dict[str, str]) -> list[str]:
    """The keys that may name the places, with the likeliest first."""
    keys = [key for key in properties if key not in told and _may_name(key, properties[key])]
    told_names = [key for key, role in told.items() if role == "name"]
    told_ids = [key for key, role in told.items() if role == "id"]
    keys.sort(key=_rank_as_name)
    of_ids = [key for key in keys if _ENDS_IN_ID.fullmatch(key)]
    if told_ids:
        keys = [*(key for key in keys if key not in of_ids), *told_ids, *of_ids]
    return [*told_names, *keys]


def _may_name(key: str, values: list[str]) -> bool:
    if _NESTING in key:  # It names a part of the place, such as its owner or its street.
        return False
    if _ENDS_IN_ID.fullmatch(key):
        return True
    is_about_names = headings.fits(key, "name") or _JOINED_NAME.fullmatch(key)
    if not is_about_names or headings.role_of(key, _NO_NAMES) or could_be_rule(key):
        return False
    # Numbers under a key such as "city_population" measure something.
    is_measure = all(_is_number(value) for value in values if value)
    last_word = headings.words(key).split()[-1]
    return not is_measure or last_word in ("no", "nr", "number") or headings.fits(last_word, "name")


def _is_number(text: str) -> bool:
    return text.lstrip("-").replace(".", "", 1).isdigit()


def _rank_as_name(key: str) -> tuple[bool, bool, bool]:
    """Sorts "name" first, then other keys that contain it, and IDs last."""
    return key.lower() != "name", "name" not in key.lower(), headings.is_identifier(key)


def _could_be_rule_or_time(key: str, values: list[str], source: str, hints: Hints) -> bool:
    own_key = key.rpartition(_NESTING)[2]
    if could_be_rule(key) or could_be_rule(own_key):
        return True
    if _TIMESTAMP.search(own_key):
        return False
    grid = Grid.of(((1, [value]) for value in values), source, delimiter="", hints=hints)
    return Listing(grid, [key], is_headed=True).holds_times(0)
