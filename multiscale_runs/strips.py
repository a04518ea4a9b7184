"""Where stored pickles look for `Strip`. The strips themselves are in `engine/strips.py`."""

from multiscale_runs.engine import Strip

__all__ = ["Strip"]
