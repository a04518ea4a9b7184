"""The methods: which classes to search, when a strip is significant, and how a run is scored.

`longest` is the paper's, and defines what any method must supply. `heaviest` uses `scores`, and
`evidence` is a package of its own. `bounds` has the proofs of §6 for the first two, and `flanks`
has their null model against a local background.
"""

from multiscale_runs.methods.evidence import EVIDENCE
from multiscale_runs.methods.heaviest import HEAVIEST
from multiscale_runs.methods.longest import LONGEST, Method

METHODS = {method.name: method for method in (LONGEST, HEAVIEST, EVIDENCE)}
