"""From a GeoJSON's positions and their reference system to points that can be measured.

GeoJSON is in degrees of WGS 84, but its first standard let "crs" name any other system. Whatever
order that system gives its axes, a position has the easting or the longitude first.
"""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, first_index
from pymoo_pad._base.errors import InputError
from pymoo_pad._files.account import Account
from pymoo_pad._files.cells.units import known_unit
from pymoo_pad._files.geo import epsg_codes
from pymoo_pad._files.hints import option

#: The OGC's names for WGS 84 and NAD83 with the longitude first.
_OGC_DEGREES = re.compile(r"(?i)(.*[:/])?(CRS:?8[34]h?|WGS ?84)")
#: A code as in "EPSG:4326", "urn:ogc:def:crs:EPSG:6.6:4326" and ".../def/crs/EPSG/0/4326".
_EPSG_CODE = re.compile(
    r"(?i)([^,]*EPSG(\.xml)?[:/#]+([\d.]+[:/])?)?(?P<code>\d{4,6})(/[a-z]\w*)?/?"
)
#: The largest longitude and latitude. Longitudes may also run from 0 to 360.
_LARGEST_DEGREES = (360, 90)
#: A map is measured as a plane if its scale is off by at most this share, which is also the most by
#: which distances on a sphere are off. Raising it has fewer maps converted.
_SCALE_TOLERANCE = 0.005
#: The steps on a map, in its own unit, along which its scale is tried.
_TRIAL_STEPS = ((100, 0), (0, 100), (100, 100))
_AS_PLANE = f"to measure the positions as they are, give {option('metric', 'euclidean')}"


class Points(NamedTuple):
    #: [place, axis] The easting and the northing, or under haversine the longitude and latitude.
    positions: Array
    metric: str
    #: The unit of plane coordinates, or "" if it is unknown.
    unit: str = ""


def system_name(crs: Any) -> str:
    """The name in a member "crs", which may also be a code or a link. A link is not followed."""
    if not isinstance(crs, dict):
        return str(crs)
    properties = crs.get("properties") or {}
    for key in ("name", "code", "urn", "href"):
        if properties.get(key):
            return str(properties[key]).strip()
    return str(crs)


@cache
def _codes(ranges: str) -> frozenset[int]:
    codes: set[int] = set()
    for each in ranges.split():
        first, _, last = each.partition("-")
        codes.update(range(int(first), int(last or first) + 1))
    return frozenset(codes)


def measurable(positions: Array, name: str | None, metric: str | None, account: Account) -> Points:
    """The points and their metric. `name` is the system's and `metric` the user's, if any."""
    match = _EPSG_CODE.fullmatch(name or "")
    code = int(match["code"]) if match else None
    is_in_degrees = code in _codes(epsg_codes.IN_DEGREES) or _OGC_DEGREES.fullmatch(name or "CRS84")
    is_true_to_scale = code in _codes(epsg_codes.TRUE_TO_SCALE)
    subject = f"the crs {name!r}"
    if metric not in (None, "haversine"):
        if name:
            account.told(subject, "a plane")
        return Points(positions, str(metric), "m" if is_true_to_scale else "")
    if name is None or is_in_degrees:
        _check_degrees(positions, name, account.source)
        if name:
            account.known(subject, "degrees", by="its name")
        return Points(positions, "haversine")
    if metric and _look_like_degrees(positions):
        account.told(subject, "degrees")
        return Points(positions, metric)
    if is_true_to_scale and not metric:
        account.known(subject, "a plane in metres", by="its name")
        _doubt_degrees(positions, name, account)
        return Points(positions, "euclidean", "m")
    return _converted(positions, name, code, account, may_stay_plane=not metric)


def _look_like_degrees(positions: Array) -> bool:
    return bool((np.abs(positions) <= _LARGEST_DEGREES).all() and (positions % 1).any())


def _doubt_degrees(positions: Array, name: str, account: Account) -> None:
    """A program that converts positions to degrees may leave the old crs in the file."""
    if _look_like_degrees(positions):
        account.warn(
            f"the crs {name!r} is projected, but the positions look like degrees; say which with "
            + option("metric", "haversine", "euclidean")
        )


def _check_degrees(positions: Array, name: str | None, source: str) -> None:
    row = first_index((np.abs(positions) > _LARGEST_DEGREES).any(axis=1))
    if row is None:
        return
    cause = f"the position {positions[row].tolist()} is not a longitude and a latitude"
    if (np.abs(positions[:, ::-1]) <= _LARGEST_DEGREES).all():
        remedy = "GeoJSON has the longitude first, so the two may be swapped"
    elif name:
        remedy = f"if the crs {name!r} is wrong, mend it"
    else:
        remedy = 'if it is projected, name its system in a member "crs"'
    raise InputError.at(source, f"{cause}; {remedy}; {_AS_PLANE}")


def _system(name: str, code: int | None, source: str) -> Any:
    """The system as pyproj knows it, without any height."""
    try:
        import pyproj
    except ImportError:
        cause = f"converting the crs {name!r} needs the extra pymoo-pad[geo]; {_AS_PLANE}"
        raise InputError.at(source, cause) from None
    # Esri's codes, such as its 102100 for Web Mercator, are often passed off as EPSG's.
    for spelling in [f"EPSG:{code}", f"ESRI:{code}"] if code else [name]:
        try:
            system = pyproj.CRS.from_user_input(spelling).to_2d()
        except pyproj.exceptions.CRSError:
            continue
        # Given a mere word, pyproj would take any system whose name is like it.
        is_spelt_out = bool(re.search(r"[:+\[]", spelling)) or system.name == spelling
        if is_spelt_out and (system.is_geographic or system.is_projected):
            return system
    raise InputError.at(source, f"the crs {name!r} is no known system of a map; {_AS_PLANE}")


def _converted(
    positions: Array, name: str, code: int | None, account: Account, *, may_stay_plane: bool
) -> Points:
    """Convert to WGS 84, unless the map is true to scale at the positions."""
    system = _system(name, code, account.source)
    import pyproj

    transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)

    def in_degrees(points: Array) -> Array:
        return np.column_stack(transformer.transform(*points.T))

    degrees = in_degrees(positions)
    if (row := first_index(~(np.abs(degrees) <= _LARGEST_DEGREES).all(axis=1))) is not None:
        cause = f"the position {positions[row].tolist()} lies outside the crs {name!r}"
        raise InputError.at(account.source, cause)
    subject = f"the crs {name!r}"
    if system.is_projected and may_stay_plane:
        _doubt_degrees(positions, name, account)
        axis = system.axis_info[0]
        unit = known_unit(axis.unit_name.split()[-1])  # The US survey foot counts as a foot.
        scales = []
        for step in _TRIAL_STEPS:
            ends = in_degrees(positions + step)
            _, _, metres = pyproj.Geod(ellps="WGS84").inv(*degrees.T, *ends.T)
            scales.append(metres / (np.hypot(*step) * axis.unit_conversion_factor))
        if unit and np.allclose(scales, 1, rtol=0, atol=_SCALE_TOLERANCE):
            account.known(subject, f"a plane in {unit}", by="pyproj")
            return Points(positions, "euclidean", unit)
    account.known(subject, f"{system.name}, converted to degrees of WGS 84", by="pyproj")
    return Points(degrees, "haversine")
