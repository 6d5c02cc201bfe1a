"""Picks and summaries as text, for a terminal or a pipe."""

import textwrap
from collections.abc import Iterator
from itertools import count

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Step
from pymoo_pad._base.names import counted
from pymoo_pad._report.columns import aligned, shortened, terminal_width
from pymoo_pad._report.view import View, fixed_point

#: On a terminal, a table of more lines shows only its first and its last. A pipe gets them all.
_MOST_LINES = 60
_FIRST_LINES = 21
_LAST_LINES = 11
#: On a terminal, a cell of more characters loses its middle.
_WIDEST_CELL = 34
#: The overview shows so many of a solution's groups, and in a pipe it has this width.
_MOST_GROUPS = 6
_PIPE_WIDTH = 100


class _StepTable:
    """A solution with a row for each step, and rows for the sums of each group and of all."""

    def __init__(self, view: View, steps: list[Step]) -> None:
        self._view = view
        self._steps = steps
        self._decimals = view.step_decimals(steps)
        self._is_terminal = terminal_width() is not None
        #: The objectives that are sums over the steps. Only those get a column.
        self._summed = np.flatnonzero(~np.isnan(self._values(steps)).all(axis=0)).tolist()

    def _values(self, steps: list[Step]) -> Array:
        """[step, objective] in the user's own sign, with NaN where a step has no cost."""
        unknown = [np.nan] * self._view.n_obj
        return self._view.objectives.signed(np.array([step.costs or unknown for step in steps]))

    def _numbers(self, values: Array) -> list[str]:
        return [fixed_point(values[j], self._decimals[j]) for j in self._summed]

    def _step_row(self, first: str, step: Step, values: Array) -> list[str]:
        cells = list(step.cells)
        if self._is_terminal:
            cells = [shortened(cell, _WIDEST_CELL) for cell in cells]
        return [first, *cells, *self._numbers(values), *step.remarks]

    def _sum_row(self, label: str, values: Array) -> list[str]:
        no_cells = [""] * (len(self._view.form.headings) - 1)
        no_remarks = [""] * len(self._view.remarks)
        return ["", label, *no_cells, *self._numbers(values), *no_remarks]

    def _rows(self, totals: Array) -> Iterator[list[str]]:
        view = self._view
        form = view.form
        titles = [view.objectives.title(j) for j in self._summed]
        yield [form.group_heading, *form.headings, *titles, *view.remarks]
        for group, steps in form.groups(self._steps):
            values = self._values(steps)
            for number, step, own in zip(count(1), steps, values):
                yield self._step_row(group if form.group_heading else str(number), step, own)
            if form.group_heading and self._summed:
                yield self._sum_row("in all", values.sum(axis=0))
        if self._summed:
            yield self._sum_row("total", totals)

    def lines(self, totals: Array) -> list[str]:
        n_texts = len(self._view.form.headings)
        n_numbers = len(self._summed) + len(self._view.remarks)
        is_flush_right = [True] + [False] * n_texts + [True] * n_numbers
        lines = list(aligned(list(self._rows(totals)), is_flush_right))
        if self._is_terminal and len(lines) > _MOST_LINES:
            n_hidden = len(lines) - _FIRST_LINES - _LAST_LINES
            note = f"  ... {n_hidden:,} more lines; --export legs.csv or a pipe gets them all"
            return [*lines[:_FIRST_LINES], note, *lines[-_LAST_LINES:]]
        return lines


def pick_lines(view: View, label: str, row: int) -> Iterator[str]:
    """One solution in full: its values, its outline, and a table if that has more to tell."""
    yield f"{label}: {view.totals(row)}"
    steps = view.steps(row)
    width = terminal_width()
    has_table = any(step.costs or len(step.cells) > 2 for step in steps)
    for line in view.form.lines(steps):
        if width is None or len(line) + 2 <= width:
            yield f"  {line}"
        elif not has_table:
            yield from textwrap.wrap(line, width, initial_indent="  ", subsequent_indent="    ")
    if has_table:
        yield from _StepTable(view, steps).lines(view.values[row])


def _trade(view: View, row: int, other: int) -> str:
    """What one solution gains and gives up against another."""
    gains = []
    losses = []
    for j, change in enumerate(view.F[row] - view.F[other]):
        text = f"{view.amount(j, abs(change))} in {view.objectives.names[j]}"
        if view.F[other, j]:
            text += f" ({abs(change / view.F[other, j]):.1%})"
        if change < 0:
            gains.append(text)
        elif change > 0:
            losses.append(text)
    sides = {"gains": gains, "gives up": losses}
    return "; ".join(f"{verb} {' and '.join(texts)}" for verb, texts in sides.items() if texts)


def _from_best(view: View, row: int, j: int) -> str:
    """How far a solution is from the front's best in objective j; in percent, unless that is 0."""
    best = view.F[:, j].min()
    loss = view.F[row, j] - best
    if loss == 0:
        return "best"
    sign = "-" if view.objectives.maximised[j] else "+"
    return sign + view.text(j, loss) if best == 0 else f"{sign}{loss / abs(best):.1%}"


def _side_by_side(view: View, picks: dict[str, int]) -> Iterator[str]:
    header = [""]
    for title in view.objectives.titles():
        header += [title, "from best"]
    rows = [header]
    for label, row in picks.items():
        cells = [label]
        for j, value in enumerate(view.values[row]):
            cells += [view.text(j, value, padded=True), _from_best(view, row, j)]
        rows.append(cells)
    return aligned(rows, [False] + [True] * (len(header) - 1))


def _outline(view: View, row: int, width: int) -> Iterator[str]:
    lines = view.form.full_lines(view.steps(row))
    for line in lines[:_MOST_GROUPS]:
        yield f"  {shortened(line, width - 2)}"
    if len(lines) > _MOST_GROUPS:
        yield f"  and {counted(len(lines) - _MOST_GROUPS, f'more {view.form.group_heading}')}"


def overview_lines(view: View, ends: dict[str, int], knee: int) -> Iterator[str]:
    """The ends of the front, by their labels, side by side and each set against the knee."""
    width = terminal_width() or _PIPE_WIDTH
    yield ""
    yield from _side_by_side(view, {**ends, "knee": knee})
    captions = [
        (f"{label}, against the knee: {_trade(view, row, knee)}", row)
        for label, row in ends.items()
        if row != knee
    ]
    captions.append((f"knee: {view.totals(knee)}", knee))
    for caption, row in captions:
        yield ""
        yield from textwrap.wrap(caption, width, subsequent_indent="    ")
        yield from _outline(view, row, width)
    yield ""
    yield (
        "To see one in full, add --knee, --weights or --at-most; to explore all, --report "
        "page.html."
    )
