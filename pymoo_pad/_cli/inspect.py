"""`pymoo-pad inspect`, and the first lines of `solve`: what was read."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError, TooFewObjectivesError
from pymoo_pad._base.names import counted, listing
from pymoo_pad._base.terminal import show
from pymoo_pad._cli.problems import Loaded, UnbuiltError, load_problem
from pymoo_pad._costs.legs import Legs
from pymoo_pad._costs.table import CostTable
from pymoo_pad._files.reading import Reading
from pymoo_pad._problems.compiled import model_of, objectives_of
from pymoo_pad._report.columns import aligned, shortened

#: So many rows and columns of each table are shown, with names of at most these lengths.
_CORNER = 5
_TOP_NAME_LENGTH = 13
_SIDE_NAME_LENGTH = 20
#: `solve` lists so many files, and so many things that it ignored.
_MOST_LISTED = 4
_INDENT = "    "


def _problem_line(loaded: Loaded) -> str:
    objectives = objectives_of(loaded.problem)
    goals = [
        f"{'maximise' if is_maximised else 'minimise'} {title}"
        for title, is_maximised in zip(objectives.titles(), objectives.maximised, strict=True)
    ]
    return f"{', '.join(model_of(loaded.problem).facts())}; {', '.join(goals)}"


def opening_lines(loaded: Loaded) -> Iterator[str]:
    """What `solve` says before it searches."""
    files = [f"{reading.source} as {reading.layout}" for reading in loaded.readings]
    yield f"Read {listing(files, _MOST_LISTED)}"
    yield f"  {_problem_line(loaded)}"
    accounts = [reading.account for reading in loaded.readings]
    ignored = dict.fromkeys(text for account in accounts for text in account.ignored())
    if ignored:
        yield f"  ignored: {listing(list(ignored), _MOST_LISTED)}"


def _range_line(label: str | None, unit: str, values: Array, kind: str = "objective") -> str:
    finite = values[np.isfinite(values)]
    span = f"from {finite.min():.8g} to {finite.max():.8g} {unit}" if len(finite) else "no values"
    line = f"  {kind} {label!r}: {span.rstrip()}"
    return line if unit else f"{line} (no unit given)"


def _corner(matrix: Array, side: list[str], top: list[str]) -> Iterator[str]:
    """The first rows and columns of a matrix, with their names."""
    header = [shortened(name, _TOP_NAME_LENGTH) for name in top[:_CORNER]]
    rows = [["", *header]]
    for name, costs in zip(side[:_CORNER], matrix, strict=False):
        cells = [f"{cost:.8g}" if np.isfinite(cost) else "-" for cost in costs[:_CORNER]]
        rows.append([shortened(name, _SIDE_NAME_LENGTH), *cells])
    return aligned(rows, [False] + [True] * len(header), _INDENT)


def _numbers(count: int) -> list[str]:
    return [str(i) for i in range(count)]


def _numbers_lines(table: CostTable, columns: list[str] | None) -> Iterator[str]:
    """Describe a column of items' values, or a matrix of agents and tasks."""
    values = table.matrix()
    yield _range_line(table.label, table.unit, values, "numbers")
    if values.ndim == 2:
        side = table.names or _numbers(len(table))
        yield from _corner(values, side, columns or _numbers(values.shape[1]))


def _matrix_lines(table: CostTable) -> Iterator[str]:
    """Describe a matrix of costs between places. Its diagonal does not count."""
    matrix = table.matrix()
    np.fill_diagonal(matrix, np.inf)
    matrix[np.isnan(matrix)] = np.inf
    yield _range_line(table.label, table.unit, matrix)
    direction = "directed (row is from, column is to)"
    if np.array_equal(matrix, matrix.T):
        direction = "the same both ways"
    n_missing = int(np.isinf(matrix).sum()) - len(matrix)
    yield f"{_INDENT}{direction}; {counted(n_missing, 'missing leg')}"
    names = table.names or _numbers(len(table))
    yield from _corner(matrix, names, names)


def _directions_line(legs: Legs, *, is_network: bool) -> str:
    """Count the one-way and the two-way streets, and say what settles that."""
    by_mode = not is_network and legs.has_choices()
    try:
        streets = legs.streets(by_mode=by_mode)
    except InputError:  # The error itself is shown after all readings.
        return "  the directions are not settled"
    noun = "street" if is_network else "leg"
    one_way = counted(streets.one_way, f"one-way {noun}")
    two_way = counted(streets.two_way, f"two-way {noun}")
    return f"  {one_way} and {two_way}, by {legs.rule(by_mode=by_mode)}"


def _legs_lines(legs: Legs) -> Iterator[str]:
    """Describe a list of legs that no matrix can show."""
    line = f"  {counted(len(legs.pairs), 'row')}"
    if legs.modes:
        line += f"; modes: {listing(list(dict.fromkeys(legs.modes)))}"
    yield line
    for label, unit, values in zip(legs.objectives, legs.units, legs.costs.T, strict=True):
        yield _range_line(label, unit, values)
    rows = [["from", "to", *map(str, legs.objectives)]]
    for (a, b), costs in zip(legs.pairs[:_CORNER], legs.costs, strict=False):
        rows.append([legs.places[a], legs.places[b], *(f"{cost:.8g}" for cost in costs)])
    yield from aligned(rows, [False, False] + [True] * len(legs.objectives), _INDENT)


def _names_line(reading: Reading) -> str:
    content = reading.content
    names = content.places if isinstance(content, Legs) else content[0].names
    count = len(content.places) if isinstance(content, Legs) else len(content[0])
    noun = "place" if reading.is_between_places else "row"
    return f"  {counted(count, noun)}: {listing(names) if names else 'numbered from 0'}"


def _reading_lines(reading: Reading, is_network: bool) -> Iterator[str]:
    yield f"{reading.source}: {reading.layout}, because {reading.reason}"
    yield _names_line(reading)
    content = reading.content
    if isinstance(content, Legs):
        yield _directions_line(content, is_network=is_network)
    if isinstance(content, Legs) and (is_network or content.has_choices()):
        yield from _legs_lines(content)
    else:
        for table in reading.used or reading.tables():
            if reading.is_between_places:
                yield from _matrix_lines(table)
            else:
                yield from _numbers_lines(table, reading.columns)
    for text in reading.account.used():
        yield f"  {text}"
    for text in reading.account.ignored():
        yield f"  ignored: {text}"


def run(arguments: Namespace) -> int:
    """Show what each file holds, even if together they make no problem."""
    readings: list[Reading] = []
    try:
        loaded = load_problem(arguments.files, arguments, readings)
        verdict = f"Together: {_problem_line(loaded)}"
    except UnbuiltError as summary:
        verdict = f"Together: {summary}"
    except TooFewObjectivesError as error:
        verdict = "That is one objective; solve needs two or more."
        if arguments.network:  # The error may say which one is missing.
            verdict += f"\n{error}"
    finally:
        for reading in readings:
            for line in _reading_lines(reading, arguments.network):
                show(line)
    show(verdict)
    return 0
