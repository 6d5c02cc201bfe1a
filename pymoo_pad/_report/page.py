"""One web page on which to explore a front. It holds all that it needs."""

import html
import re
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable

from pymoo_pad._report.page_data import as_json, page_data
from pymoo_pad._report.view import View

#: The page's own script. Each file uses what those before it define.
_SCRIPTS = ("front.js", "charts.js", "downloads.js", "page.js")


@dataclass(frozen=True, repr=False)
class Page:
    """What `plots.report` returns. A notebook shows it, and `html` is its text."""

    html: str

    def __repr__(self) -> str:
        return f"<pymoo-pad report of {len(self.html) / 1e6:.1f} MB>"

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts allow-downloads" style="width:100%;height:900px;border:0"'
        return f'<iframe {frame} srcdoc="{html.escape(self.html)}"></iframe>'


def plotting_script() -> Traversable:
    """Plotly's own copy of its script, which the page takes in."""
    try:
        script = files("plotly").joinpath("package_data/plotly.min.js")
    except ImportError:
        raise ImportError("a report needs the extra pymoo-pad[report]") from None
    if not script.is_file():
        raise ImportError(f"a report needs Plotly's script, but {script} is missing")
    return script


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets").joinpath(name).read_text("utf-8")


def page_of(view: View, picks: dict[str, int]) -> str:
    """The page's HTML. `picks` are rows of the front by their labels, and the first is selected."""
    parts = {
        "style": _asset("page.css"),
        "script": "\n".join(map(_asset, _SCRIPTS)),
        "library": plotting_script().read_text("utf-8").replace("</script", "<\\/script"),
        "data": as_json(page_data(view, picks)),
    }
    # All are filled in at once, so a user's name that looks like a placeholder stays as it is.
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html"))
