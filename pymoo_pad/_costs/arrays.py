"""Cost tables from what users pass in Python: arrays, nested lists and data frames."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array, first_cell, first_index
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.labels import Axis, align, as_text, is_frame, is_series, labels_of
from pymoo_pad._base.names import name_key
from pymoo_pad._costs.distances import METRICS, haversine
from pymoo_pad._costs.table import CostTable, Map, check_size, mirror_triangle

#: The largest latitude and longitude, in degrees. Longitudes may also run from 0 to 360.
_MOST_DEGREES = (90, 360)


def with_names_as_index(data: Any) -> Any:
    """Return a table so that the names of its rows, if it has any, are a data frame's index.

    A list of series becomes a data frame. A data frame that was read without `index_col` has its
    names in the first column, which becomes the index. Anything else stays as it is.
    """
    if isinstance(data, list | tuple) and data and all(map(is_series, data)):
        return _frame_of_rows(data)
    if is_frame(data) and data.size and _is_name(data.iloc[0, 0]):
        return data.set_index(data.columns[0])
    return data


def _frame_of_rows(rows: Sequence[Any]) -> Any:
    """Join series as the rows of a data frame, which matches their entries by label."""
    pandas = sys.modules["pandas"]  # It is no dependency, but the series show that it is loaded.
    frame = pandas.DataFrame(list(rows))
    return frame if frame.index.is_unique else frame.reset_index(drop=True)


def _is_name(cell: Any) -> bool:
    """Is the cell text that is neither empty nor a number?"""
    if not isinstance(cell, str) or not cell:
        return False
    try:
        float(cell)
    except ValueError:
        return True
    return False


def _names(index: Sequence[Any] | None) -> list[str] | None:
    """Return a data frame's labels as names, or None if they are just the default numbers."""
    return None if isinstance(index, range) else as_text(index)


def _numbers(data: Any, source: str) -> Array:
    """Return a table as an array of real numbers.

    The empty cells of a data frame become NaN. Elsewhere, None and masked entries become inf.
    """
    try:
        if is_frame(data):
            return np.asarray(data.replace("", np.nan).to_numpy(dtype=float, na_value=np.nan))
        if np.ma.isMaskedArray(data):
            return np.ma.filled(data.astype(float), np.inf)
        array = np.asarray(data)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        if array.dtype == object:
            array = np.where(np.equal(array, np.array(None)), np.inf, array)
        return array if array.dtype.kind in "biuf" else array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        message = f"{source} must be a table of real numbers ({error})"
        if is_frame(data):
            message += "; place names belong in the index"
        raise InputError(message, source) from None


def table_from_matrix(data: Any, source: str) -> CostTable:
    """Return the table of a square matrix, given as an array, nested lists or a data frame.

    In a data frame NaN is an empty cell. Elsewhere it is refused, except on the diagonal.
    """
    if isinstance(data, CostTable):
        return data
    data = with_names_as_index(data)
    values = _numbers(data, source)
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(f"{source} must be a square matrix, got shape {values.shape}", source)
    check_size(len(values), n_obj=2, source=source)
    if is_frame(data):
        return _table_from_frame(data, values, source)

    is_nan = np.isnan(values)
    np.fill_diagonal(is_nan, False)
    if (cell := first_cell(is_nan)) is not None:
        raise InputError(f"{source} holds NaN at {list(cell)}; write inf to forbid an edge", source)
    return CostTable(source, values=values)


def _table_from_frame(frame: Any, values: Array, source: str) -> CostTable:
    """Return the table of a data frame's values, with its columns in the order of its rows."""
    rows = Axis(f"the rows of {source}", len(values), labels_of(frame.index))
    columns = Axis("its columns", len(values), labels_of(frame.columns))
    labels, (_, column_order) = align([rows, columns], "places")
    index = labels or range(len(values))
    values = mirror_triangle(values[:, column_order])
    return CostTable(source, values=values, names=_names(index), index=index)


def table_from_points(data: Any, metric: str, source: str) -> CostTable:
    """Return the table of the distances between places, from one row of coordinates a place."""
    if metric not in METRICS:
        raise ValueError(f"metric must be one of {', '.join(METRICS)}, got {metric!r}")
    data = with_names_as_index(data)
    points = _checked_points(data, source)
    if METRICS[metric] is haversine:
        points = _latitudes_and_longitudes(points, data, source)
        place_map = Map(points[:, ::-1], geographic=True)
    elif points.shape[1] > 1:
        place_map = Map(points[:, :2])
    else:
        place_map = None
    index = labels_of(data.index) if is_frame(data) else None
    return CostTable(
        source,
        points=points,
        metric=METRICS[metric],
        names=_names(index),
        index=index,
        map=place_map,
        unit="km" if metric == "haversine" else "",
    )


def _checked_points(data: Any, source: str) -> Array:
    """Return the coordinates as a matrix of finite floats."""
    points = _numbers(data, source).astype(float)
    if points.ndim != 2 or points.shape[1] == 0:
        raise InputError(f"{source} must have one row a city, got shape {points.shape}", source)
    if (row := first_index(~np.isfinite(points).all(axis=1))) is not None:
        message = f"{source} holds {points[row].tolist()} in row {row}: NaN or infinite"
        raise InputError(message, source)
    return points


def _latitudes_and_longitudes(points: Array, data: Any, source: str) -> Array:
    """Return checked degrees, latitude first. The titles in `data` may say that it comes second."""
    if points.shape[1] != 2:
        raise InputError(f"{source} must have two columns, latitude and longitude", source)
    if is_frame(data) and name_key(data.columns[1]).startswith("lat"):
        points = points[:, ::-1]
    if (row := first_index((np.abs(points) > _MOST_DEGREES).any(axis=1))) is not None:
        raise InputError(
            f"{source} holds {points[row].tolist()} in row {row}, "
            "which is not a latitude and a longitude in degrees",
            source,
        )
    return points
