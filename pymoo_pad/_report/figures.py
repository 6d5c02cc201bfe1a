"""What all plots share: their axes, their text and their files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from pymoo_pad._archive.indicators import hypervolume, reference_point
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.terminal import printable
from pymoo_pad._files.stored.atomic import PathLike, atomic_writer

#: The hypervolume of a larger front may be an estimate.
_MOST_FOR_EXACT_VOLUME = 2000


def save_figure(ax: Axes, path: PathLike) -> None:
    """Write the figure that holds `ax` in the format of the path's ending, and close it."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    with atomic_writer(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=130)
    plt.close(figure)


def new_axes(ax: Axes | None) -> Axes:
    """The given axes or those of a new figure, without a frame above and to the right."""
    if ax is None:
        _, ax = plt.subplots(figsize=(7, 5), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: Any) -> str:
    """Text that matplotlib will not read as mathematics."""
    return printable(str(text)).replace("$", r"\$")


def plot_progress(
    moments: Sequence[float], fronts: Sequence[Array], xlabel: str, ax: Axes | None
) -> Axes:
    """Draw how far a run's front was from its best hypervolume, at each generation or second."""
    reference = reference_point(fronts[-1])
    exact = len(fronts[-1]) <= _MOST_FOR_EXACT_VOLUME
    volumes = np.array([hypervolume(front, reference, exact=exact) for front in fronts])
    ppm_short = 1e6 * (1 - volumes / volumes.max())
    ax = new_axes(ax)
    ax.plot(moments, ppm_short, "o-", drawstyle="steps-post", clip_on=False)
    ax.set_yscale("symlog", linthresh=1)
    ax.set(xlabel=xlabel, ylabel="hypervolume short of the run's best (ppm)", ylim=(0, None))
    return ax
