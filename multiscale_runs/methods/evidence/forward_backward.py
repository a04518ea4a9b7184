"""The sum, over all runs of a class, of the run's prior times its strips' likelihood ratios.

There are far too many runs to list. But a run is a Markov chain, so the forward–backward recursion
of hidden Markov models gives the sum (Rabiner 1989, Proc. IEEE 77). For a strip R with the
likelihood ratio Λ(R), let F(R) be the sum over the runs up to R. Then

    F(R) = Λ(R) · [start(R) + Σ over its predecessors Q of F(Q) · step(Q, R)],
    E = Σ over all strips R of F(R) · stop(R).

F is kept as a logarithm, and each layer is scaled by its largest term, so nothing overflows. A term
that underflows is lost, which can only lower E and so keeps the bound valid.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.methods.evidence.prior import Link, Prior

TINY = 1e-300  # 1/TINY is still a float


@dataclass(eq=False)
class ForwardBackward:
    """`log_ratios` is indexed by layer, slope and height. A strip that is left out has −∞."""

    prior: Prior
    log_ratios: Floats

    @cached_property
    def log_ending(self) -> Floats:
        """The forward pass: ln F(R), of shape (layers, strips in a layer)."""
        layers = len(self.log_ratios)
        log_ratios = self.log_ratios.reshape(layers, -1)
        log_ending = np.empty(log_ratios.shape)
        for layer in range(layers):
            arriving, log_unit, _ = self._arriving(layer, log_ending)
            with np.errstate(divide="ignore"):
                log_arriving = np.log(arriving) + log_unit
            # Beside a very strong run, the prior of a new one underflows. It is put back here.
            log_arriving = np.maximum(log_arriving, self.prior.log_starts[layer])
            log_ending[layer] = log_arriving + log_ratios[layer]
        return log_ending

    @cached_property
    def log_sum(self) -> float:
        """ln E for the class."""
        tops = self.log_ending.max(axis=1) + self.prior.log_stops
        if (log_unit := tops.max()) == -math.inf:
            return -math.inf
        return float(log_unit + math.log(self._stopping(log_unit).sum()))

    def shares(self) -> Floats:
        """The backward pass: each strip's posterior probability of lying on the run.

            share(Q) = F(Q) · [stop(Q) / E + Σ over successors R of step(Q, R)·share(R) / A(R)],

        where A(R) = F(R) / Λ(R) is all that arrives at R. The result has the shape of `log_ratios`.
        """
        if self.log_sum == -math.inf:
            return np.zeros(self.log_ratios.shape)
        shares = self._stopping(self.log_sum)
        for layer in reversed(range(1, len(shares))):
            arriving, _, handed = self._arriving(layer, self.log_ending)
            at_joints = np.zeros(math.prod(self.prior.joints_shape))
            at_joints[self.prior.entries(layer)] = shares[layer] / np.maximum(arriving, TINY)
            owed = self.prior.spread(at_joints)
            for link, given in handed:
                shares.ravel()[link.sources] += given * owed[link.joints]
        return shares.reshape(self.log_ratios.shape)

    def _stopping(self, log_unit: float) -> Floats:
        """F(R)·stop(R) / exp(`log_unit`), of shape (layers, strips in a layer)."""
        return np.exp(self.log_ending + (self.prior.log_stops - log_unit)[:, np.newaxis])

    def _arriving(
        self, layer: int, log_ending: Floats
    ) -> tuple[Floats, float, list[tuple[Link, Floats]]]:
        """A(R) = start(R) + Σ F(Q)·step(Q, R), for each strip R of a layer.

        It returns A in some unit, the log of that unit, and each link's F(Q) in the same unit.
        """
        prior, links = self.prior, list(self.prior.links(layer))
        log_start = prior.log_starts[layer]
        if not links:
            return np.ones(log_ending.shape[1]), log_start, []
        logs = [log_ending.ravel()[link.sources] for link in links]
        log_unit = max(log_start, *(each.max() for each in logs))
        handed = [
            (link, np.exp(each + (link.log_prior - log_unit)))
            for link, each in zip(links, logs, strict=True)
        ]
        size = math.prod(prior.joints_shape)
        at_joints = sum(np.bincount(link.joints, given, size) for link, given in handed)
        continuing = prior.spread(np.asarray(at_joints))[prior.entries(layer)]
        return continuing + math.exp(log_start - log_unit), log_unit, handed
