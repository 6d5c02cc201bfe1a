"""Distances between coordinates: exact ones, and the rounded ones of TSPLIB and of LKH-3."""

from collections.abc import Callable

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks

#: A metric takes m points of shape (m, 1, d) and n of shape (n, d), and returns (m, n) distances.
Metric = Callable[[Array, Array], Array]

_MEAN_EARTH_RADIUS_KM = 6371.0088
# TSPLIB's distances are defined with these two values, so more exact ones would be wrong.
_TSPLIB_PI = 3.141592
_TSPLIB_EARTH_RADIUS_KM = 6378.388
#: A distance counts as this many elements in `row_blocks`, since a metric makes many temporaries.
_ELEMENTS_PER_DISTANCE = 16
#: This is added before rounding down, since in floats the way from 0.1 to 0.3 is less than 0.2.
_FLOAT_SLACK = 1e-9


def _gaps(a: Array, b: Array) -> list[Array]:
    """Return the absolute differences between the points, as one matrix a coordinate."""
    return [np.abs(a[..., axis] - b[..., axis]) for axis in range(a.shape[-1])]


def _squared_euclidean(a: Array, b: Array) -> Array:
    return np.asarray(sum(gap * gap for gap in _gaps(a, b)))


def euclidean(a: Array, b: Array) -> Array:
    return np.sqrt(_squared_euclidean(a, b))


def haversine(a: Array, b: Array) -> Array:
    """Return the kilometres along a great circle, between (latitude, longitude) in degrees."""
    a, b = np.radians(a), np.radians(b)
    north, east = (np.sin(gap / 2) ** 2 for gap in _gaps(a, b))
    squared_half_chord = north + np.cos(a[..., 0]) * np.cos(b[..., 0]) * east
    return 2 * _MEAN_EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(squared_half_chord, 1)))


def _manhattan(a: Array, b: Array) -> Array:
    return np.sum(_gaps(a, b), axis=0)


def _chebyshev(a: Array, b: Array) -> Array:
    return np.max(_gaps(a, b), axis=0)


def _pseudo_euclidean(a: Array, b: Array) -> Array:
    """Return TSPLIB's ATT distances, before they are rounded up."""
    return np.sqrt(_squared_euclidean(a, b) / 10)


def _rounded(metric: Metric) -> Metric:
    """Return the metric rounded to whole numbers, with halves going up as in TSPLIB."""
    return lambda a, b: np.floor(metric(a, b) + 0.5)


def _rounded_up(metric: Metric) -> Metric:
    return lambda a, b: np.ceil(metric(a, b))


def _rounded_down(metric: Metric) -> Metric:
    return lambda a, b: np.floor(metric(a, b) + _FLOAT_SLACK)


def finer(metric: Metric, scale: float) -> Metric:
    """Return a metric that rounds to multiples of 1 / scale, from one that rounds to integers."""
    return lambda a, b: metric(scale * a, scale * b) / scale


def _tsplib_radians(coordinates: Array) -> Array:
    """Convert coordinates in which 12.30 means 12 degrees and 30 minutes."""
    degrees = np.trunc(coordinates)
    minutes = coordinates - degrees
    return _TSPLIB_PI * (degrees + 5 * minutes / 3) / 180


def _tsplib_geo(a: Array, b: Array) -> Array:
    """Return TSPLIB's GEO distances in whole kilometres. q1 to q3 are the specification's names."""
    a, b = _tsplib_radians(a), _tsplib_radians(b)
    latitude_gap, longitude_gap = _gaps(a, b)
    q1 = np.cos(longitude_gap)
    q2 = np.cos(latitude_gap)
    q3 = np.cos(a[..., 0] + b[..., 0])
    cosine = ((1 + q1) * q2 - (1 - q1) * q3) / 2
    return np.floor(_TSPLIB_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1)


#: The metrics that users can ask for by name. "dimacs" truncates to one decimal, which is the rule
#: of the DIMACS challenge on vehicle routing, and that of the optima of Solomon's instances.
METRICS: dict[str, Metric] = {
    "euclidean": euclidean,
    "haversine": haversine,
    "dimacs": finer(_rounded_down(euclidean), 10),
}

#: The number of coordinates and the metric, for each of TSPLIB's values of EDGE_WEIGHT_TYPE.
TSPLIB_METRICS: dict[str, tuple[int, Metric]] = {
    "CEIL_2D": (2, _rounded_up(euclidean)),
    "ATT": (2, _rounded_up(_pseudo_euclidean)),
    "GEO": (2, _tsplib_geo),
    "EUC_2D": (2, _rounded(euclidean)),
    "MAN_2D": (2, _rounded(_manhattan)),
    "MAX_2D": (2, _rounded(_chebyshev)),
    "EUC_3D": (3, _rounded(euclidean)),
    "MAN_3D": (3, _rounded(_manhattan)),
    "MAX_3D": (3, _rounded(_chebyshev)),
    # LKH-3 adds these.
    "EXACT_2D": (2, euclidean),
    "FLOOR_2D": (2, _rounded_down(euclidean)),
    "EXACT_3D": (3, euclidean),
    "FLOOR_3D": (3, _rounded_down(euclidean)),
    "CEIL_3D": (3, _rounded_up(euclidean)),
}


def pairwise(points: Array, metric: Metric) -> Array:
    """Return the matrix of the distances between all points."""
    matrix = np.empty((len(points), len(points)))
    for rows in row_blocks(len(points), _ELEMENTS_PER_DISTANCE * len(points)):
        matrix[rows] = metric(points[rows, None], points)
    return matrix
