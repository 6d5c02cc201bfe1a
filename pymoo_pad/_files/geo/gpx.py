"""Places from GPX waypoints."""

import re
from typing import Any

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import counted
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._files.account import Account
from pymoo_pad._files.geo.properties import properties_of, settle_properties
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.reading import Reading

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
#: Some programs write a word such as "undefined" here, which the parser would refuse.
_UNKNOWN_ELEVATION = re.compile(r"<ele>[^<\d]*</ele>")
#: The elements of a point that may be of use, and what gpxpy calls each.
_ELEMENTS = {
    "name": "name",
    "desc": "description",
    "cmt": "comment",
    "type": "type",
    "sym": "symbol",
    "ele": "elevation",
}
#: Garmin's devices note when a waypoint was marked in its comment, as in "07-JUN-19 14:05:33".
_GARMIN_TIMESTAMP = re.compile(r"\d\d-\w{3}-\d\d \d\d?:\d\d(:\d\d)?([AP]M)?")


def read_gpx(text: str, source: str, hints: Hints) -> Reading:
    """Read the waypoints of a GPX text or, if it has none, the points of its routes."""
    import gpxpy

    if re.search(r"<!(DOCTYPE|ENTITY)", text):  # Entities can expand to any size.
        raise InputError.at(source, "a GPX file must not define entities")
    # The text is decoded already, and a parser that saw the declaration might decode it again.
    document = gpxpy.parse(_UNKNOWN_ELEVATION.sub("", _DECLARATION.sub("", text)))
    account = Account(source)
    places = _places(document, account)
    if hints.metric == "haversine":
        hints.obey("metric")
    points = [(place.latitude, place.longitude) for place in places]
    table = table_from_points(points, "haversine", source)
    if any(place.time for place in places):
        account.unused("the points' timestamps", "not needed")
    settle_properties(table, properties_of(list(map(_record, places))), account, hints)
    return Reading(source, "GPX waypoints", "it begins with <gpx>", [table], account)


def _places(document: Any, account: Account) -> list[Any]:
    route_points = [point for route in document.routes for point in route.points]
    if not document.waypoints and not route_points:
        cause = "the GPX file holds no waypoints; a track is no list of stops"
        raise InputError.at(account.source, cause)
    if document.tracks:
        account.unused(counted(len(document.tracks), "track"))
    routes = counted(len(document.routes), "route")
    if not document.waypoints:
        remedy = "keep only one route in the file" if len(document.routes) > 1 else None
        account.guessed(routes, "the places", "there are no waypoints", remedy=remedy)
        return route_points
    account.known(counted(len(document.waypoints), "waypoint"), "the places", by="the format")
    if document.routes:
        # A route's points without a name only shape its way.
        waypoint_names = {point.name for point in document.waypoints}
        other_stops = {point.name for point in route_points if point.name} - waypoint_names
        why = f"with {counted(len(other_stops), 'further named point')}" if other_stops else ""
        remedy = "to visit those, make them waypoints, or else take the route out of the file"
        account.unused(routes, why, remedy=remedy if other_stops else None)
    return list(document.waypoints)


def _record(place: Any) -> dict[str, Any]:
    """A point's elements, and the innermost ones of its extensions."""
    record: dict[str, Any] = {}
    for element, attribute in _ELEMENTS.items():
        value = getattr(place, attribute)
        is_timestamp = element != "name" and _GARMIN_TIMESTAMP.fullmatch(str(value))
        if value is not None and not is_timestamp:
            record[element] = value
    record["extensions"] = {
        str(element.tag).rpartition("}")[2]: element.text
        for extension in place.extensions
        for element in extension.iter()
        if not len(element)
    }
    return record
