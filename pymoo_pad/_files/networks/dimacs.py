"""The files of the ninth DIMACS challenge: arcs with one cost (.gr), and coordinates (.co).

A line's first letter tells its kind: c is a comment, p states the problem and its size, a is an arc
and v a node's coordinates. The files may have millions of lines, so numpy parses their numbers.
"""

import re
from array import array
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, first_index
from pymoo_pad._base.errors import InputError
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._costs.legs import Legs
from pymoo_pad._files.account import Account
from pymoo_pad._files.formats.source import Source
from pymoo_pad._files.hints import Hints, option
from pymoo_pad._files.reading import Reading

_COMMENTS = r"(?:c.*\n|\s*\n)*+"
_PROBLEM = re.compile(
    _COMMENTS + r"[ \t]*(p[ \t]+(?:sp|aux|edge|col|max|min|asn|tw|cnf)[ \t].*)", re.ASCII
)
_ARCS_WITHOUT_PROBLEM = re.compile(_COMMENTS + r"(?:a( \d+){3}\s*\n){3}")
_ARCS = re.compile(r"p sp (\d{1,15}) (\d{1,15})")
_COORDINATES = re.compile(r"p aux sp co (\d{1,15})")
#: The road networks have longitudes and latitudes in millionths of a degree.
_PER_DEGREE = 10**6
_MOST_DEGREES = (180, 90)


class _Records(NamedTuple):
    #: [record, 3] The numbers after each line's letter.
    numbers: Array
    #: [record] Its line in the file.
    lines: Array


def is_dimacs(head: str) -> bool:
    return bool(_PROBLEM.match(head) or _ARCS_WITHOUT_PROBLEM.match(head))


def read_dimacs(source: Source, hints: Hints) -> Reading:
    source.check_size()
    found = _PROBLEM.match(source.glimpse())
    if not found:
        raise InputError.at(source.name, "DIMACS arcs need a line 'p sp NODES ARCS' before them")
    problem = " ".join(found[1].split())
    reason = f"it has the line {problem!r}"
    if sizes := _ARCS.fullmatch(problem):
        legs = _arcs(source, n_nodes=int(sizes[1]), n_arcs=int(sizes[2]))
        if hints.layout in ("edges", "arcs"):  # Some files list each road of a network only once.
            hints.obey("layout")
            legs = replace(legs, layout=hints.layout, directions_by="")
        account = Account(source.name)
        account.known("the arcs' weight", "an objective", by="its position")
        return Reading(source.name, "a DIMACS network", reason, legs, account)
    if sizes := _COORDINATES.fullmatch(problem):
        return _coordinates(source, int(sizes[1]), hints, reason)
    cause = "of DIMACS files, only 'p sp NODES ARCS' and 'p aux sp co NODES' can be read"
    raise InputError.at(source.name, f"{cause}, and not {problem[:60]!r}")


def _records(source: Source, form: str, count: int) -> _Records:
    """The lines of a form such as "a FROM TO COST", of which there must be `count`."""
    letter = form[0]
    texts = []
    lines = array("q")
    has_problem = False
    for number, whole_line in enumerate(source.lines(names_matter=False), 1):
        line = whole_line.strip()
        if line.startswith(letter):
            texts.append(line[1:] or "?")  # numpy would pass over an empty line.
            lines.append(number)
        elif line.startswith("p") and not has_problem:
            has_problem = True
        elif line and not line.startswith("c"):
            raise InputError.at(source.name, _not_of_form(line, form), number)
    if len(texts) != count or not count:
        cause = (
            f"the DIMACS line p announces {count:,} lines {form!r}, and there are {len(texts):,}"
        )
        raise InputError.at(source.name, cause)
    numbers = _three_numbers_each(texts)
    if numbers is None:
        i = _first_faulty(texts)
        raise InputError.at(source.name, _not_of_form(letter + texts[i], form), lines[i])
    return _Records(numbers, np.array(lines))


def _not_of_form(line: str, form: str) -> str:
    return f"{line[:60]!r} is no DIMACS line of the form {form!r}"


def _three_numbers_each(texts: list[str]) -> Array | None:
    try:
        numbers = np.loadtxt(texts, ndmin=2, comments=None)
    except ValueError:
        return None
    return numbers if numbers.shape[1] == 3 and np.isfinite(numbers).all() else None


def _first_faulty(texts: list[str]) -> int:
    """The first text that is not three numbers, found by halving."""
    low, high = 0, len(texts)
    while high - low > 1:
        middle = (low + high) // 2
        if _three_numbers_each(texts[low:middle]) is None:
            high = middle
        else:
            low = middle
    return low


def _checked_nodes(source: Source, nodes: Array, lines: Array, n_nodes: int) -> Array:
    """The nodes [record, end] as integers. They are numbered from 1 or, in some files, from 0."""
    first = 0 if (nodes == 0).any() else 1
    last = n_nodes if first else max(n_nodes - 1, 0)
    is_wrong = (nodes < first) | (nodes > last) | (nodes % 1 != 0)
    row = first_index(is_wrong.any(axis=1))
    if row is not None:
        node = nodes[row][is_wrong[row]][0]
        cause = f"there is no node {node:.15g} among the DIMACS line p's, from {first} to {last:,}"
        raise InputError.at(source.name, cause, lines[row])
    return nodes.astype(np.int64)


def _arcs(source: Source, n_nodes: int, n_arcs: int) -> Legs:
    numbers, lines = _records(source, "a FROM TO COST", n_arcs)
    ends = _checked_nodes(source, numbers[:, :2], lines, n_nodes)
    nodes, pairs = np.unique(ends.ravel(), return_inverse=True)
    legs = Legs(
        source=source.name,
        places=list(map(str, nodes.tolist())),
        pairs=pairs.reshape(-1, 2),
        costs=numbers[:, 2:],
        objectives=[None],
        units=[""],
        lines=lines,
        layout="arcs",
        directions_by="the format, in which each arc is one direction",
        may_list_missing_legs=False,
    )
    return legs.part(np.flatnonzero(ends[:, 0] != ends[:, 1]))


def _coordinates(source: Source, n_nodes: int, hints: Hints, reason: str) -> Reading:
    numbers, lines = _records(source, "v NODE X Y", n_nodes)
    nodes = _checked_nodes(source, numbers[:, :1], lines, n_nodes)
    points = numbers[:, 1:]
    extent = np.abs(points).max(axis=0)
    may_be_degrees = (extent / _PER_DEGREE <= _MOST_DEGREES).all() and extent.max() > _PER_DEGREE
    metric = hints.metric or ("haversine" if may_be_degrees else "euclidean")
    hints.obey("metric")
    account = Account(source.name)
    if metric == "haversine":
        points = points[:, ::-1] / _PER_DEGREE
        remedy = f"say which with {option('metric', 'haversine', 'euclidean')}"
        role = "a longitude and a latitude in millionths of a degree"
        account.guessed("X Y", role, "they fit those", remedy=None if hints.metric else remedy)
    table = table_from_points(points, metric, source.name)
    table.names = list(map(str, nodes[:, 0].tolist()))
    return Reading(source.name, "DIMACS coordinates", reason, [table], account)
