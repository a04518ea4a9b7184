"""The steps of `paper.py`, in the unit square, for any strips and without needless work.

Read `strips`, `counts`, `significance`, `graphs`, `runs` and `search`, in that order.
"""

from multiscale_runs.engine.classes import BaseClass, Key, Node, Table, as_arrays
from multiscale_runs.engine.counts import BITS, ONE
from multiscale_runs.engine.limits import LimitError, Limits
from multiscale_runs.engine.search import ClassSearch, Search
from multiscale_runs.engine.significance import Significance
from multiscale_runs.engine.strips import Strip, StripClass, default_depth, to_grid
