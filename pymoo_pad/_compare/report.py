"""A comparison's result, and the folder that its tables and plots are written to."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymoo_pad._base.errors import InputError
from pymoo_pad._compare import tables
from pymoo_pad._compare.scores import Scores
from pymoo_pad._files.stored.atomic import check_writable, write_text

_RUN_COLUMNS = (
    "problem",
    "algorithm",
    "seed",
    "hypervolume",
    "gap_ppm",
    "epsilon",
    "igd_plus",
    "points",
    "seconds",
    "n_eval",
)
_SPEED_UP_COLUMNS = ("problem", "algorithm", "rival", "speed_up")
_TEST_COLUMNS = ("problem", "indicator", "first", "second", "p", "p_holm", "verdict")
#: How each file of a report begins. A report is recognised by this, so every release must keep it.
_OPENINGS = {
    "runs.csv": "problem,algorithm,seed,hypervolume,",
    "tests.csv": "problem,indicator,first,second,",
    "speed-ups.csv": "problem,algorithm,rival,speed_up",
    "summary.md": "# Comparison\n\nMean ± standard deviation.",
    "summary.tex": "% Mean +- standard deviation.",
}
REPORT_FILES = tuple(_OPENINGS)
#: How many bytes of a file are read to recognise its opening.
_HEAD_BYTES = 200
_PICTURE_KINDS = ("fronts", "gap", "attainment")
#: The most characters of a problem's name that go into the name of a file.
_LONGEST_STEM = 60


@dataclass
class Comparison:
    """What `compare` returns. Each list holds one dict a row, ready for `pandas.DataFrame`.

    Attributes:
        runs: The rows of runs.csv, one for each run that was scored. `problem`, `algorithm` and
            `seed` name the run. Its final front has a `hypervolume` (more is better); `gap_ppm`,
            the share of the reference set's hypervolume that it lacks, in parts per million;
            `epsilon`, the multiplicative epsilon minus 1, or NaN where that is not defined;
            `igd_plus`; and its number of `points`. The run took `seconds`, and `n_eval`
            evaluations.
        tests: The rows of tests.csv, one for each `problem`, `indicator` and pair of algorithms,
            `first` and `second`. `p` is the p-value of a two-sided Mann-Whitney test, `p_holm` is
            that after Holm's correction, and `verdict` says in words what follows at the 1% level.
        failures: One row for each run that failed, with its `problem`, `algorithm` and `seed`.
            `error` holds the traceback, or a line of text where there is none.
        markdown: The text of summary.md.
    """

    runs: list[dict[str, Any]]
    tests: list[dict[str, Any]]
    failures: list[dict[str, Any]]
    markdown: str


def _stems(problems: Iterable[str]) -> dict[str, str]:
    """For each problem, the form that its name takes in the names of its pictures.

    The stems differ by more than case, which some file systems ignore.
    """
    stems: dict[str, str] = {}
    for name in problems:
        stem = re.sub(r"[^\w+-]+", "_", name)[:_LONGEST_STEM]
        taken = {other.lower() for other in stems.values()}
        while stem.lower() in taken:
            stem += "_"
        stems[name] = stem
    return stems


def _picture_name(kind: str, stem: str) -> str:
    return f"{kind}-{stem}.png"


def _is_from_a_comparison(path: Path) -> bool:
    """Whether one of `REPORT_FILES` exists, and begins as a report's does."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    head = head.removeprefix(codecs.BOM_UTF8).replace(b"\r", b"")
    return head.startswith(_OPENINGS[path.name].encode())


def check_folder(folder: Path, problems: Iterable[str]) -> None:
    """Make the folder, or raise before any run if the report cannot go there.

    A report may replace that of an earlier comparison, but no file that only shares a name with
    it. Pictures count as a comparison's if any of the other files in the folder does.
    """
    protected = [name for name in REPORT_FILES if not _is_from_a_comparison(folder / name)]
    has_earlier_report = len(protected) < len(REPORT_FILES)
    if not has_earlier_report:
        for stem in _stems(problems).values():
            protected += [_picture_name(kind, stem) for kind in _PICTURE_KINDS]
    for name in protected:
        if (folder / name).exists():
            raise InputError(
                f"cannot write to {folder}: its {name} is not from a comparison, and would be "
                "overwritten; choose another folder",
                folder,
            )
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    check_writable(folder / "runs.csv")


def write_report(comparison: Comparison, all_scores: list[Scores], folder: Path) -> None:
    """Write the tables, the summaries and each problem's pictures."""
    # These import matplotlib, which nothing needs before this point.
    from pymoo_pad._compare.figures import figures
    from pymoo_pad._report.figures import save_figure

    write_text(folder / "runs.csv", tables.as_csv(comparison.runs, _RUN_COLUMNS))
    write_text(folder / "tests.csv", tables.as_csv(comparison.tests, _TEST_COLUMNS))
    speed_ups = [row for scores in all_scores for row in scores.speed_ups()]
    write_text(folder / "speed-ups.csv", tables.as_csv(speed_ups, _SPEED_UP_COLUMNS))
    write_text(folder / "summary.md", comparison.markdown)
    write_text(folder / "summary.tex", tables.as_latex(all_scores))
    stems = _stems(scores.name for scores in all_scores)
    for scores in all_scores:
        for kind, ax in figures(scores):
            save_figure(ax, folder / _picture_name(kind, stems[scores.name]))
