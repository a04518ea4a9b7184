"""What `prepare_image` subtracted and masked."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from multiscale_runs.basics import InputError
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure


def plot_frame(frame: Frame, figure: Figure | SubFigure | None = None) -> Figure | SubFigure:
    """Draw what `prepare_image` did to an image.

    The four panels show the image as given, the sky that was subtracted, the noise that it was
    divided by, and the pixels that were left out.

    Parameters
    ----------
    frame : Frame
        What `prepare_image` returned.
    figure : matplotlib.figure.Figure or SubFigure, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure or SubFigure

    Raises
    ------
    InputError
        If `frame` is something else.

    Examples
    --------
    >>> from multiscale_runs import prepare_image, simulate
    >>> figure = plot_frame(prepare_image(simulate.image((64, 64), rng=0)))
    >>> [ax.get_title() for ax in figure.axes[:4]]
    ['As given', 'Sky, subtracted', 'Noise, divided by', 'Left out']
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    if not isinstance(frame, Frame):
        raise InputError(
            f"plot_frame takes the result of prepare_image, not {type(frame).__name__}."
        )
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(8, 7), layout="constrained")
    rows, columns = frame.image.shape
    some = (slice(None, None, frame.binning),) * 2
    place = {"origin": "lower", "extent": (-0.5, columns - 0.5, -0.5, rows - 0.5)}
    *panels, masks = figure.subplots(2, 2, sharex=True, sharey=True).flat
    shown = {
        "As given": frame.image,
        "Sky, subtracted": frame.sky,
        "Noise, divided by": frame.noise,
    }
    for ax, (title, pixels) in zip(panels, shown.items(), strict=True):
        low, high = np.quantile(pixels[some][~frame.no_data[some]], [0.005, 0.995])
        figure.colorbar(ax.imshow(pixels[some], "gray", vmin=low, vmax=high, **place), shrink=0.7)
        ax.set_title(title, fontsize=11)
    colours = {"searched": "white", "sources": canvas.VERMILION, "no data": canvas.BLUE}
    kinds = (frame.sources + 2 * frame.no_data)[some]
    masks.imshow(kinds, ListedColormap(list(colours.values())), vmin=0, vmax=2, **place)
    masks.set_title("Left out", fontsize=11)
    keys = [Patch(color=colour, label=label) for label, colour in list(colours.items())[1:]]
    figure.legend(handles=keys, loc="outside lower right", ncols=2, frameon=False)
    return figure
