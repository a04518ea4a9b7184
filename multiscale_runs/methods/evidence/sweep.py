"""The sum, over all runs of a class, of the run's prior times the product of its strips' ratios.

There are far too many runs to list. But all that a run does next depends on its last strip alone.
So it is enough to keep, for each strip, the sum over the runs that end in it, layer after layer.
This is the forward and backward algorithm of hidden Markov models (Rabiner 1989, Proc. IEEE 77).

Sums are kept as logarithms, and each layer is worked on relative to its largest, so nothing
overflows. What underflows is lost, which can only lower the sum.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.methods.evidence.prior import Link, Prior

TINY = 1e-300  # 1/TINY is still a float


@dataclass(eq=False)
class Sweep:
    """`log_ratios` is indexed by layer, slope and height. A strip that is left out has −∞."""

    prior: Prior
    log_ratios: Floats

    @cached_property
    def log_ending(self) -> Floats:
        """Forwards: for each layer and strip, the log of the sum over the runs up to that strip."""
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
        """The log of the class's evidence."""
        tops = self.log_ending.max(axis=1) + self.prior.log_stops
        if (log_unit := tops.max()) == -math.inf:
            return -math.inf
        return float(log_unit + math.log(self._stopping(log_unit).sum()))

    def shares(self) -> Floats:
        """Backwards: for each strip, the part of the sum that is due to the runs through it.

        A strip's share is that of the runs that stop in it, and a part of the share of each of its
        continuations: as much as it gave of what arrived there.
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
        """For each layer and strip, the sum over the runs that stop there, in some unit."""
        return np.exp(self.log_ending + (self.prior.log_stops - log_unit)[:, np.newaxis])

    def _arriving(
        self, layer: int, log_ending: Floats
    ) -> tuple[Floats, float, list[tuple[Link, Floats]]]:
        """What starts in each strip of a layer, or is handed on to it from an earlier one.

        Returns that, the log of the unit that it is in, and what each link gave.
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
