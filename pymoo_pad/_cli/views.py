"""Showing picks, and writing the plots, the page and the export that the flags ask for.

matplotlib is slow to import, so what needs it is imported only when it is asked for.
"""

from argparse import Namespace
from functools import partial

from pymoo_pad._base.errors import OptionError
from pymoo_pad._base.terminal import show
from pymoo_pad._cli.outputs import attempt
from pymoo_pad._cli.pick_requests import Picked
from pymoo_pad._costs.table import Map
from pymoo_pad._files.stored.atomic import write_text
from pymoo_pad._report.export import check_export, write_export
from pymoo_pad._report.text import pick_lines
from pymoo_pad._report.view import View


def check_views(arguments: Namespace, drawn: Map | None) -> None:
    """Raise if what is asked for needs a map, or a map of the globe, and there is none."""
    if arguments.plot_route and drawn is None:
        raise OptionError("--plot-route needs a file with coordinates, such as with --map FILE")
    if arguments.export:
        check_export(arguments.export, drawn)


def _plot_front(path: str, view: View, picks: dict[str, int]) -> None:
    from pymoo_pad._report.figures import save_figure
    from pymoo_pad._report.front_plot import draw_front

    save_figure(draw_front(view.F, picks, view.objectives, None), path)


def _plot_route(path: str, view: View, picks: dict[str, int]) -> None:
    from pymoo_pad._report.figures import save_figure
    from pymoo_pad._report.route_plot import draw_route

    first = next(iter(picks.values()))
    save_figure(draw_route(view, first, None), path)


def _write_page(path: str, view: View, picks: dict[str, int]) -> None:
    from pymoo_pad._report.page import page_of

    write_text(path, page_of(view, picks))


def write_views(view: View, picked: Picked, arguments: Namespace) -> bool:
    """Write all that is asked for, whichever fails. Returns whether all of it was written."""
    picks = picked.or_knee(view.F)
    writers = []
    if arguments.export and picks:
        writers.append(partial(write_export, arguments.export, view, picks))
    if arguments.plot:
        writers.append(partial(_plot_front, arguments.plot, view, picked.rows))
    if arguments.plot_route and picks:
        writers.append(partial(_plot_route, arguments.plot_route, view, picks))
    if arguments.report:
        writers.append(partial(_write_page, arguments.report, view, picks))
    return attempt(*writers)


def show_picks(view: View, picks: dict[str, int]) -> None:
    for label, row in picks.items():
        show("\n".join(pick_lines(view, label, row)))
