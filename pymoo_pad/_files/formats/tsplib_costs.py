"""The nodes and the costs of a TSPLIB or VRPLIB file.

The costs are listed as a matrix or a triangle, or they follow from coordinates by a metric. `n` is
the number of nodes.

LKH-3 works in whole numbers, so it multiplies distances and times alike by SCALE before it rounds
them. Here the costs stay in the file's unit, and SCALE only sets the precision of the rounding.
"""

import math
import re

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.distances import TSPLIB_METRICS, finer
from pymoo_pad._costs.table import CostTable, Map, check_size
from pymoo_pad._files.formats.tsplib_syntax import Section, TsplibFile

_TRIANGLE_FORMAT = re.compile(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)")


def check_dimension(head: str, source: str) -> None:
    """Refuse a file whose beginning states too large a DIMENSION, before the rest is read."""
    if found := re.search(r"(?im)^[ \t]*DIMENSION[ \t:]+(\d{1,18})", head):
        check_size(int(found[1]), 2, source)


def dimension(file: TsplibFile) -> int:
    line = file.line_of("DIMENSION")
    value = file.keywords["DIMENSION"].value
    whole_number = re.fullmatch(r"\+?([0-9]{1,18})(\.0*)?", value)
    if not whole_number or int(whole_number[1]) < 1:
        raise file.error(line, f"DIMENSION must be a positive whole number, got {value!r}")
    return int(whole_number[1])


def scale(file: TsplibFile) -> float | None:
    """The value of SCALE, if the file has one."""
    value = file.number("SCALE")
    if value is not None and not 0 < value < math.inf:
        raise file.error(file.line_of("SCALE"), f"SCALE must be a positive number, got {value:g}")
    return value


def read_costs(file: TsplibFile, n: int, kind: str) -> CostTable:
    """The listed matrix or the points with their metric, for this EDGE_WEIGHT_TYPE, and the map."""
    if kind == "EXPLICIT":
        matrix = _explicit_matrix(file, n)
        if factor := scale(file):
            matrix = np.floor(matrix * factor + 0.5) / factor
        return CostTable(file.source, values=matrix, map=_display_map(file, n))
    if kind not in TSPLIB_METRICS:
        known = ", ".join(["EXPLICIT", *TSPLIB_METRICS])
        cause = f"EDGE_WEIGHT_TYPE {kind} is not supported, only {known}"
        raise file.error(file.line_of("EDGE_WEIGHT_TYPE"), cause)
    if "EDGE_WEIGHT_SECTION" in file.sections:
        start = file.sections["EDGE_WEIGHT_SECTION"].start
        raise file.error(start, f"EDGE_WEIGHT_SECTION contradicts EDGE_WEIGHT_TYPE {kind}")
    if "DISPLAY_DATA_SECTION" in file.sections:
        file.account.unused("DISPLAY_DATA_SECTION", "the coordinates are the map")

    n_axes, metric = TSPLIB_METRICS[kind]
    if factor := scale(file):
        if kind == "GEO":
            file.account.unused("SCALE", "GEO is in whole kilometres", remedy="remove its line")
        else:
            _, rounding_metric = TSPLIB_METRICS[kind.replace("EXACT", "EUC")]
            metric = finer(rounding_metric, factor)
    points = _points(file, "NODE_COORD_SECTION", n, n_axes)
    drawing = _geo_map(points) if kind == "GEO" else Map(points[:, :2])
    return CostTable(file.source, points=points, metric=metric, map=drawing)


def _check_count(file: TsplibFile, section: Section, found: int, expected: int, what: str) -> None:
    """Refuse a section that has more or fewer nodes or numbers than DIMENSION calls for."""
    if found == expected:
        return
    cause = f"{section.name} ends after {found} {what}"
    if "DIMENSION" not in file.keywords:
        raise file.error(section.end, f"{cause}, but the other sections call for {expected}")
    if found > expected:
        verdict = "DIMENSION is wrong"
    elif file.has_eof:
        verdict = "the section is truncated or DIMENSION is wrong"
    else:
        verdict = "the file is truncated or DIMENSION is wrong"
    raise file.error(
        section.end,
        f"{cause}, but DIMENSION {dimension(file)} "
        f"(line {file.line_of('DIMENSION')}) needs {expected}: {verdict}",
    )


def first_node(file: TsplibFile, section: Section, n: int) -> int:
    """The number from which a section counts its nodes. The format says 1, but 0 is in use too."""
    numbers = [file.numbers(line, text.split()[0])[0] for line, text in section.lines]
    return 0 if 0 in numbers and max(numbers) < n else 1


def node_rows(
    file: TsplibFile, name: str, n: int, width: int, what: str, *, may_be_infinite: bool = False
) -> Array:
    """The numbers of a section with a row for each node, as [node, column].

    After its node, a row has `width` numbers, which messages call `what`.
    """
    section = file.section(name)
    rows = [(line, file.numbers(line, text)) for line, text in section.lines]
    _check_count(file, section, found=len(rows), expected=n, what="nodes")
    first = first_node(file, section, n)
    values = np.full((n, width), np.nan)
    for line, row in rows:
        if len(row) != width + 1 or not (may_be_infinite or np.isfinite(row).all()):
            raise file.error(line, f"expected a node and {what} in {name}, got {row}")
        node = file.node(line, row[0], n, first)
        if not np.isnan(values[node]).all():
            raise file.error(line, f"node {row[0]:g} appears twice")
        values[node] = row[1:]
    return values


def _points(file: TsplibFile, name: str, n: int, n_axes: int) -> Array:
    return node_rows(file, name, n, n_axes, f"{n_axes} finite coordinates")


def _geo_map(points: Array) -> Map:
    """The map of GEO's latitudes and longitudes, in which 1.30 is 1 degree and 30 minutes."""
    whole_degrees = np.trunc(points)
    degrees = whole_degrees + 5 * (points - whole_degrees) / 3
    return Map(degrees[:, ::-1], geographic=True)


def _display_map(file: TsplibFile, n: int) -> Map | None:
    """The coordinates that a file with a listed matrix gives for drawing, if any."""
    drawing = None
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if name not in file.sections:
            continue
        file.account.unused(name, "the distances are listed")
        if drawing is None:
            n_axes = file.sections[name].width - 1
            points = _points(file, name, n, n_axes)
            if n_axes > 1:
                drawing = Map(points[:, :2])
                file.account.known(name, "the map", by="its name")
    return drawing


def _all_numbers(file: TsplibFile, section: Section) -> Array:
    """All numbers of a section as one vector."""
    tokens = (match[0] for _, text in section.lines for match in re.finditer(r"\S+", text))
    try:
        values = np.fromiter(map(float, tokens), float)
        if not np.isnan(values).any():
            return values
    except ValueError:
        pass
    # This slower way understands commas, and names the line of a fault.
    return np.array([value for _, value in file.values(section)])


def _explicit_matrix(file: TsplibFile, n: int) -> Array:
    """The matrix in EDGE_WEIGHT_SECTION. A triangle is mirrored."""
    line = file.line_of("EDGE_WEIGHT_FORMAT")
    layout = file.word("EDGE_WEIGHT_FORMAT")
    triangle = _TRIANGLE_FORMAT.fullmatch(layout)
    if not triangle and layout != "FULL_MATRIX":
        raise file.error(line, f"EDGE_WEIGHT_FORMAT {layout} is not a matrix layout of TSPLIB")
    section = file.section("EDGE_WEIGHT_SECTION")
    values = _all_numbers(file, section)
    if not triangle:
        _check_count(file, section, found=len(values), expected=n * n, what="numbers")
        return values.reshape(n, n)
    half, has_diagonal, listed_by = triangle.groups()
    expected = n * (n + 1) // 2 if has_diagonal else n * (n - 1) // 2
    _check_count(file, section, found=len(values), expected=expected, what="numbers")
    # In a symmetric matrix, one triangle by columns is the other one by rows.
    is_lower_by_rows = (half, listed_by) in (("LOWER", "ROW"), ("UPPER", "COL"))
    lower = np.tri(n, k=0 if has_diagonal else -1, dtype=bool)
    is_listed = lower if is_lower_by_rows else lower.T
    matrix = np.zeros((n, n))
    matrix[is_listed] = values
    return np.where(is_listed, matrix, matrix.T)
