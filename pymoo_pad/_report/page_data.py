"""The data that the page's script gets: a front, thinned to what fits, with all its steps."""

import base64
import json
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from pymoo_pad._archive.thinning import even_subset, normalised
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Step
from pymoo_pad._report.export import csv_cells, csv_header, geojson_names
from pymoo_pad._report.view import View

#: With the plotting library's 5 MB, the page stays small enough to mail.
_DATA_BYTES = 4_000_000
#: The most solutions with which a click stays quick, as points and as parallel coordinates.
_MOST_POINTS = 4000
_MOST_LINES = 1500
#: A first guess at the bytes of a solution, and of each of its steps.
_SOLUTION_BYTES = 60
_STEP_BYTES = 5
#: Fewer solutions share fewer steps, so after a miss the next try aims at this share of the bytes.
_AIM = 0.85
#: So many decimals of a degree are about a centimetre.
_MAP_DECIMALS = 7


def as_json(data: Any) -> str:
    """JSON that is safe inside a script element, whatever the names hold."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


class _Numbering(dict[Any, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: Hashable) -> int:
        self[key] = len(self)
        return self[key]


def _comparable(step: Step) -> Step:
    """The step with one and the same NaN object for each NaN, or it would never equal another."""
    return step.with_costs(np.nan if cost != cost else cost for cost in step.costs)


def _step_rows(view: View, steps: Iterable[Step], words: _Numbering) -> list[list[Any]]:
    """Each step as front.js unpacks it. Its texts are given by their numbers among `words`."""
    identities = _Numbering()
    signs = view.objectives.signed(np.ones(view.n_obj)).tolist()
    rows = []
    for step in steps:
        shown = (view.form.group_label(step.group), *step.cells, *step.remarks)
        texts = [[words[text] for text in part] for part in (shown, *csv_cells(view, step))]
        values = [sign * cost for sign, cost in zip(signs, step.costs, strict=False)]
        rounded = [float(f"{value:.12g}") if np.isfinite(value) else None for value in values]
        rows.append([*texts, rounded, step.path, identities[view.form.identity(step)]])
    return rows


def _solutions(view: View, rows: Array) -> dict[str, Any]:
    """Some solutions. Neighbours on a front share most steps, so each step is stored once."""
    steps = _Numbering()
    lengths = []
    numbers = []
    for row in rows.tolist():
        own = view.steps(row)
        lengths.append(len(own))
        numbers += [steps[step if step in steps else _comparable(step)] for step in own]
    codes = np.array(numbers, "<u2" if len(steps) < 2**16 else "<u4")
    words = _Numbering()
    step_rows = _step_rows(view, steps, words)
    return {
        "values": view.values[rows].tolist(),
        "stepDecimals": view.step_decimals(steps),
        "words": list(words),
        "steps": step_rows,
        "lengths": lengths,
        "codeBytes": codes.itemsize,
        "codes": base64.b64encode(codes.tobytes()).decode(),
        "csvHeader": csv_header(view, steps),
    }


def _solutions_that_fit(view: View, picked: list[int]) -> tuple[Array, dict[str, Any]]:
    """The rows of the picks and of as large an even subset as fits, and those solutions."""
    most = _MOST_POINTS if view.n_obj == 2 else _MOST_LINES
    guessed_bytes = _SOLUTION_BYTES + _STEP_BYTES * len(view.steps(0))
    count = min(most, _DATA_BYTES // guessed_bytes)
    distance_from_best = normalised(view.F).sum(axis=1)
    while True:
        subset = even_subset(view.F, max(count, view.n_obj), distance_from_best)
        rows = np.union1d(subset, picked).astype(int)
        rows = rows[np.lexsort(view.F[rows].T[::-1])]
        solutions = _solutions(view, rows)
        size = len(as_json(solutions))
        if size <= _DATA_BYTES or count <= view.n_obj:
            return rows, solutions
        count = int(_AIM * min(count, len(rows)) * _DATA_BYTES / size)


def _objectives(view: View) -> list[dict[str, Any]]:
    objectives = view.objectives
    properties = geojson_names(view)
    return [
        {
            "name": name,
            "title": objectives.title(j),
            "unit": objectives.unit(j),
            "maximised": objectives.maximised[j],
            "decimals": view.decimals[j],
            "property": properties[j],
        }
        for j, name in enumerate(objectives.names)
    ]


def _map(view: View) -> dict[str, Any] | None:
    if view.map is None:
        return None
    return {
        "points": view.map.points.round(_MAP_DECIMALS).tolist(),
        "geographic": view.map.geographic,
        "stretch": view.map.stretch(),
    }


def page_data(view: View, picks: dict[str, int]) -> dict[str, Any]:
    """What the script knows as `data`. `picks` are rows of the front by their labels."""
    rows, solutions = _solutions_that_fit(view, list(picks.values()))
    positions = {row: i for i, row in enumerate(rows.tolist())}
    return {
        **solutions,
        "total": len(view.F),
        "noun": view.form.noun,
        "headings": view.form.headings,
        "groupHeading": view.form.group_heading,
        "remarks": view.remarks,
        "objectives": _objectives(view),
        "picks": [[label, positions[row]] for label, row in picks.items()],
        "names": view.names,
        "map": _map(view),
    }
