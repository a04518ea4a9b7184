"""The steps of `paper.py`, in the unit square, for any strips and without needless work.

Read the modules in the paper's order:

1. `strips` (§2): the strips of a class, and which strips continue them.
2. `counts` (§3, step 1): the count N(R) of every strip.
3. `significance` (§3, step 2): the threshold N*, and the strips with N(R) > N*.
4. `graphs` (§3, step 2): the significance graph Σ(j).
5. `runs` (§3, step 3): the longest path in that graph.
6. `search` (§3, step 3): the maximum over the classes, Lₙᵐᵃˣ.

Step 4, the decision, is in the floor `decision`. Beside the steps, `classes` says what they need
from any kind of strip (§7), and `limits` and `refusal` refuse a job that is too large.

A `grid` is a cloud as an (n, d) array of whole numbers, in units of 2⁻³²; see `strips.to_grid`.
"""

from multiscale_runs.engine.classes import BaseClass, Key, Node, Table, as_arrays
from multiscale_runs.engine.counts import BITS, ONE
from multiscale_runs.engine.limits import LimitError, Limits
from multiscale_runs.engine.search import ClassSearch, Search
from multiscale_runs.engine.significance import Significance
from multiscale_runs.engine.strips import Strip, StripClass, default_depth, to_grid
