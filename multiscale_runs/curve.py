"""§7.2: an estimate of the curve, from the run."""

import numpy as np
import pandas as pd

from multiscale_runs.analysis import Analysis


def estimate_curve(analysis: Analysis, run: pd.DataFrame) -> pd.DataFrame:
    """Return x and y, in the user's units, of a line along the run's midlines.

    The line passes through each strip's centre. Where two strips meet it takes the mean of their
    midlines, and it stays within the window. An empty run gives no rows.
    """
    if run.empty:
        return pd.DataFrame({"x": [], "y": []}, dtype=float)
    strip_class = analysis._class(run["j"].iloc[0]).strip_class
    starts, centres, ends = strip_class.locate(run, along=[-0.5, 0, 0.5]).swapaxes(0, 1)
    line = np.empty((2 * len(run) + 1, 2))
    line[::2] = np.vstack([starts[:1], (ends[:-1] + starts[1:]) / 2, ends[-1:]])
    line[1::2] = centres
    window = analysis._cloud.window
    return pd.DataFrame(window.wrap(window.from_unit(line.clip(0, 1))), columns=["x", "y"])
