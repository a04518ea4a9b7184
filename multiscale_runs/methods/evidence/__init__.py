"""Beyond the paper: add up all runs, in place of taking the best. docs/evidence.md explains it.

For each class, E = Σ over all runs of prior(run) · ∏ of its strips' likelihood ratios. The
statistic is the log of the mean of E over the classes. Read the modules in this order:

    lattice           every strip of a class in one array, since the sum needs them all
    ratios            each strip's likelihood ratio against a known background
    prior             the prior probability of a run
    forward_backward  the sum over all runs, and each strip's posterior probability, or `share`
    shares            the strips with a large share, their graph, and its most probable run
    search            those steps for one class, and for all classes
    surroundings      likelihood ratios against a background that is not known
    method            what the floors above ask of any method, such as its bound

References
----------
Arias-Castro, Candès, Helgason and Zeitouni (2008). Searching for a trail of evidence in a maze.
Annals of Statistics 36(4), 1726–1757.
"""

from multiscale_runs.methods.evidence.method import EVIDENCE, Evidence, markov_bound

__all__ = ["EVIDENCE", "Evidence", "markov_bound"]
