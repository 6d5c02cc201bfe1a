"""Places from GeoJSON points."""

from typing import Any

import numpy as np

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import listing
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._files.account import Account
from pymoo_pad._files.geo.properties import properties_of, settle_properties
from pymoo_pad._files.geo.reference_systems import measurable, system_name
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.keys import could_be_rule, to_confirm, told_roles
from pymoo_pad._files.reading import Reading

Json = dict[str, Any]

_COLLECTION_MEMBERS = ("type", "features", "crs")
#: A feature's other members count as its properties.
_FEATURE_MEMBERS = ("type", "geometry", "properties", "crs", "bbox", "geometry_name")


def as_collection(document: Any) -> Json | None:
    """Parsed JSON as a FeatureCollection, or None if it is no GeoJSON.

    It may also be bare features, in a list or one to a line.
    """
    if isinstance(document, dict) and "features" in document:
        return document
    items = document if isinstance(document, list) else [document]
    if items and all(isinstance(item, dict) and item.get("type") == "Feature" for item in items):
        return {"features": items}
    return None


def read_geojson(collection: Json, source: str, hints: Hints) -> Reading:
    """Read the points of a FeatureCollection. Its lines and areas are left out with a warning."""
    features = _point_features(collection["features"], source)
    if not features:
        raise InputError.at(source, "the GeoJSON holds no points")
    account = Account(source)
    if n_others := len(collection["features"]) - len(features):
        account.unused(f"features that are no points ({n_others})")
        account.warn(
            f"{n_others} features are no points, and are left out; make them points, or take them "
            "out of the file"
        )
    coordinates = [feature["geometry"]["coordinates"] for feature in features]
    if any(len(position) > 2 for position in coordinates):
        account.unused("the heights", "not needed")
    positions = np.array([position[:2] for position in coordinates], float)
    system = _system_of(collection, features, source)
    hints.obey("metric")
    points, metric, unit = measurable(positions, system, hints.metric, account)
    table = table_from_points(points[:, ::-1] if metric == "haversine" else points, metric, source)
    table.unit = table.unit or unit
    settle_properties(table, properties_of(list(map(_record, features))), account, hints)
    _leave_other_members(collection, account, hints)
    return Reading(source, "GeoJSON points", "it is a FeatureCollection", [table], account)


def _point_features(features: list[Any], source: str) -> list[Json]:
    """The features that are points. A MultiPoint with one point gets that point's coordinates."""
    points = []
    for number, feature in enumerate(features, 1):
        if "attributes" in feature and "properties" not in feature:
            raise InputError.at(source, "this is Esri's JSON; export it as GeoJSON (f=geojson)")
        geometry = feature.get("geometry") or {}
        kind = geometry.get("type")
        if kind == "MultiPoint" and len(geometry["coordinates"]) == 1:
            kind = "Point"
            geometry["coordinates"] = geometry["coordinates"][0]
        if kind in (None, "MultiPoint") or (kind == "Point" and not _has_position(geometry)):
            cause = f"feature {number} ({feature.get('properties')}) has no single point"
            raise InputError.at(source, cause)
        if kind == "Point":
            points.append(feature)
    return points


def _has_position(point: Json) -> bool:
    position = (point.get("coordinates") or [])[:2]
    return len(position) == 2 and bool(np.isfinite(np.array(position, float)).all())


def _system_of(collection: Json, features: list[Json], source: str) -> str | None:
    """The name of the points' reference system, if any. PostGIS writes it into each geometry."""
    names = set()
    for feature in features:
        crs = feature["geometry"].get("crs") or feature.get("crs") or collection.get("crs")
        names.add(system_name(crs) if crs else None)
    if len(names) > 1:
        systems = listing(sorted(name or "none" for name in names))
        raise InputError.at(source, f"the points differ in their crs ({systems}); give them one")
    return names.pop()


def _record(feature: Json) -> Json:
    members = {key: value for key, value in feature.items() if key not in _FEATURE_MEMBERS}
    return members | (feature.get("properties") or {})


def _leave_other_members(collection: Json, account: Account, hints: Hints) -> None:
    keys = [key for key in collection if key not in _COLLECTION_MEMBERS]
    rules = list(filter(could_be_rule, keys))
    ignored = told_roles(rules, (), account.source, hints)
    for key in keys:
        if key in rules and key not in ignored:
            account.unused(f"key {key!r}", "perhaps a rule or a time", remedy=to_confirm(key))
        else:
            account.unused(f"key {key!r}", "not needed")
