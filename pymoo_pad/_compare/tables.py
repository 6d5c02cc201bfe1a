"""A comparison as CSV, Markdown and LaTeX.

The summary has up to two tables for each problem: the algorithms' mean results, and the verdicts
on the first algorithm against the others. Both are built as rows of plain text, which Markdown and
LaTeX then set in their own ways.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.terminal import printable
from pymoo_pad._compare.scores import TESTED_COLUMNS, Scores
from pymoo_pad._compare.statistics import LEVEL
from pymoo_pad._files.stored.front_writing import csv_cell, number_text

#: Rows of plain text, of which the first holds the headings.
TextTable = list[list[str]]

#: The summary's first paragraph. `report.py` recognises a summary by its first sentence.
_PROTOCOL = (
    "Mean ± standard deviation. The reference point is the reference set's nadir plus 10% of its "
    f"range. Verdicts are two-sided Mann-Whitney tests at {LEVEL:.0%}, with Holm's correction over "
    "all pairs of algorithms for each problem and indicator. The speed-up is the time that a "
    "rival needs to reach its final hypervolume, over the time that the first algorithm needs to "
    "reach the same (medians)."
)
_RESULT_HEADINGS = (
    "algorithm",
    "runs",
    "hypervolume",
    "gap (ppm)",
    "epsilon × 1000",
    "IGD+",
    "points",
    "seconds",
)
#: How each special character is written in LaTeX.
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "×": r"$\times$",
    **{c: "\\" + c for c in "&%$#_{}"},
}


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def escape_latex(text: str) -> str:
    """The text on one line, in a form that LaTeX prints as it is."""
    return "".join(_LATEX.get(c, c) for c in _one_line(text))


def escape_markdown(text: str) -> str:
    """The text on one line, in a form that Markdown shows as it is."""
    return re.sub(r"([\\`*_\[\]<>|$~&#])", r"\\\1", _one_line(text))


def _csv_text(value: Any) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else number_text(value)
    if isinstance(value, str):
        return csv_cell(value)
    return str(value)


def as_csv(rows: Sequence[dict[str, Any]], columns: Sequence[str]) -> str:
    """The text of a CSV file with these columns of the rows. NaN becomes an empty cell."""
    lines = [",".join(columns)]
    for row in rows:
        lines.append(",".join(_csv_text(row[column]) for column in columns))
    return "\n".join(lines) + "\n"


def _mean_text(values: Array, mean_format: str, deviation_format: str | None = None) -> str:
    """The mean, with the standard deviation if there are several values; "n/a" unless finite."""
    if not np.isfinite(values).all():
        return "n/a"
    text = format(values.mean(), mean_format)
    if len(values) > 1:
        text += " ± " + format(values.std(ddof=1), deviation_format or mean_format)
    return text


def _results_table(scores: Scores) -> TextTable:
    """Each algorithm's means over its runs."""
    table = [list(_RESULT_HEADINGS)]
    for algorithm, runs in scores.outcomes.items():
        row = [
            algorithm,
            str(len(runs)),
            _mean_text(scores.column(algorithm, "hypervolume"), ".8g", ".2g"),
            _mean_text(scores.column(algorithm, "gap_ppm"), ",.1f"),
            _mean_text(1000 * scores.column(algorithm, "epsilon"), ",.2f"),
            _mean_text(scores.column(algorithm, "igd_plus"), ".4g", ".2g"),
            _mean_text(scores.column(algorithm, "points"), ",.0f"),
            format(scores.column(algorithm, "seconds").mean(), ".1f"),
        ]
        table.append(row)
    return table


def _speed_up_text(ratio: float) -> str:
    if np.isnan(ratio):
        return "n/a"
    if ratio == 0:
        return "not reached"
    return f"{ratio:,.1f}"


def _verdicts_table(scores: Scores) -> TextTable:
    """The first algorithm against each other one. All pairs are in tests.csv."""
    first = next(iter(scores.outcomes))
    verdicts = {
        (test["second"], test["indicator"]): test["verdict"]
        for test in scores.tests
        if test["first"] == first
    }
    table = [[f"{first} against", *TESTED_COLUMNS, "speed-up"]]
    for row in scores.speed_ups():
        rival = row["rival"]
        against_rival = [verdicts.get((rival, indicator), "n/a") for indicator in TESTED_COLUMNS]
        table.append([rival, *against_rival, _speed_up_text(row["speed_up"])])
    return table


def _caption(scores: Scores) -> str:
    point = ", ".join(f"{value:.10g}" for value in scores.reference_point)
    facts = f"Reference set of {len(scores.reference_set):,} points; reference point ({point})."
    return " ".join([facts, *scores.notes])


def _tables(scores: Scores) -> list[TextTable]:
    """A problem's tables, without any that would hold only its headings."""
    both = (_results_table(scores), _verdicts_table(scores))
    return [table for table in both if len(table) > 1]


def markdown_table(
    rows: Sequence[Sequence[str]], escape: Callable[[str], str] = escape_markdown
) -> str:
    """The rows as a Markdown table. The first holds the headings."""
    head, *body = ["| " + " | ".join(map(escape, row)) + " |" for row in rows]
    rule = "|" + "---|" * len(rows[0])
    return "\n".join([head, rule, *body])


def as_markdown(all_scores: Sequence[Scores], remarks: Sequence[str]) -> str:
    """The text of summary.md: the protocol, the remarks, and a section for each problem."""
    paragraphs = ["# Comparison", _PROTOCOL, *map(escape_markdown, remarks)]
    for scores in all_scores:
        paragraphs += [f"## {escape_markdown(scores.name)}", _caption(scores)]
        paragraphs += map(markdown_table, _tables(scores))
    return "\n\n".join(paragraphs) + "\n"


def _latex_tabular(table: TextTable) -> str:
    head, *body = [" & ".join(map(escape_latex, row)) + r" \\" for row in table]
    alignments = "l" + "r" * (len(table[0]) - 1)
    begin = rf"\begin{{tabular}}{{{alignments}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])


def as_latex(all_scores: Sequence[Scores]) -> str:
    """The text of summary.tex, with one table environment a problem. It needs no packages."""
    parts = [f"% {_PROTOCOL.replace('±', '+-')}"]
    for scores in all_scores:
        caption = escape_latex(f"{scores.name}. {_caption(scores)}")
        tabulars = "\n\n\\medskip\n".join(map(_latex_tabular, _tables(scores)))
        lines = [
            r"\begin{table}",
            r"\centering\footnotesize",
            rf"\caption{{{caption}}}",
            tabulars,
            r"\end{table}",
        ]
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + "\n"
