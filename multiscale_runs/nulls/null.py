"""The null hypothesis as a numbered sequence of clouds, and the statistic of each.

Replicate i depends on the seed and on i alone. So it is the same in any process, whatever was
simulated before it, and a stored sequence can be extended.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from functools import cached_property
from io import StringIO
from typing import Any, Protocol, TypeAlias

import numpy as np

from multiscale_runs.basics import Floats, InputError, Ints, Seed, generator, real, whole_number
from multiscale_runs.engine import Search
from multiscale_runs.methods.bounds import Bound
from multiscale_runs.nulls import cache
from multiscale_runs.nulls.settings import Settings

# Part of the cache's key. A change that alters simulated statistics gives each family, method or
# background that it affects the next revision here. tests/nulls/test_revisions.py insists on that.
# Under revision 1 of "undone rounding", worker processes rounded the null clouds all the same.
REVISIONS: dict[str, int] = {"undone rounding": 2}
# Sets the null clouds apart from data that were made with the same seed, or with its children.
NULL_STREAM = 0x6E756C6C
# The simulation stops when this many replicates reach the observed value. The p-value then has a
# relative standard error of about 1/√20.
STOP_AFTER = 20
SECONDS_PER_ROUND = 1.0
SECONDS_BETWEEN_SAVES = 30.0

Statistic: TypeAlias = Callable[[Floats], float]


class Rounder(Protocol):
    """Rounds positions in the unit square as the data were. Its repr is part of the cache's key."""

    @property
    def steps(self) -> tuple[float, ...]: ...

    def apply(self, unit: Floats) -> Floats: ...


@dataclass(frozen=True)
class Null:
    """How to draw and analyse the null clouds."""

    settings: Settings
    bounding_box: bool
    rounding: Rounder | None
    seed: int
    repeatable: bool  # whether the same call gives these clouds again, so that they can be cached
    prepared: bool = False  # the data have lost an estimated sky, and so their independence
    as_given: Callable[[Floats], Floats] = np.asarray  # from the unit square to the user's units
    own_statistic: Statistic | None = None  # the user's function, in place of the search

    def statistic(self, replicate: int) -> float:
        if self.own_statistic is None:
            return self.settings.search(self.grid(replicate)).statistic
        value = self.own_statistic(self.cloud(replicate))
        return real(f"What the statistic returns for null cloud {replicate}", value)

    def grid(self, replicate: int) -> Ints:
        return self.settings.family.grid(*self._draw(replicate))

    def cloud(self, replicate: int) -> Floats:
        """A null cloud in the form in which a user gives data: rows of points, or an image."""
        unit, marks = self._draw(replicate)
        family = self.settings.family
        if not family.layout.raster:
            return np.hstack([self.as_given(unit), marks])
        columns, rows = (unit * family.shape).astype(int).T
        image = np.full([round(side) for side in family.shape[::-1]], np.nan)
        image[rows, columns] = marks[:, 0]
        return image

    def _draw(self, replicate: int) -> tuple[Floats, Floats]:
        """Draw a null cloud, and do to it what was done to the data: round, box, and cut holes."""
        stream = np.random.SeedSequence(self.seed, spawn_key=(NULL_STREAM, replicate))
        family, background = self.settings.family, self.settings.background
        unit, marks = background.cloud(family, self.settings.n, np.random.default_rng(stream))
        if self.rounding and not self.settings.method.undoes_rounding:
            unit = self.rounding.apply(unit)
        if self.bounding_box and np.ptp(unit, axis=0).all():
            unit = (unit - unit.min(axis=0)) / np.ptp(unit, axis=0)
        if background.clearings and not background.turns_holes:
            visible = background.visible(unit)
            unit, marks = unit[visible], marks[visible]
        return unit, marks

    def facing(self, search: Search) -> Null:
        """The null for the best run of the data. Only the size of turned tiles depends on that."""
        background = self.settings.background.facing(search, self.settings.method)
        return replace(self, settings=replace(self.settings, background=background))

    @property
    def cache_key(self) -> dict[str, object]:
        """All that the simulated statistics depend on."""
        settings = self.settings
        parts = [settings.family.name, settings.method.name, settings.background.kind]
        if self.rounding and settings.method.undoes_rounding:
            parts.append("undone rounding")
        return {
            "revision": max(REVISIONS.get(part, 1) for part in parts),
            "numpy": np.__version__,  # which does not promise the same numbers in every version
            **settings.to_dict(),
            "bounding_box": self.bounding_box,
            "rounding": repr(self.rounding),
            "seed": self.seed,
        }

    def bound(self, statistic: float) -> float | None:
        """The proven bound on the p-value, or None where no proof holds."""
        return self._bound(statistic) if self._bound else None

    @cached_property
    def _bound(self) -> Bound | None:
        """Each proof needs independent points of a known law, and strips that we know."""
        settings = self.settings
        family, background = settings.family, settings.background
        if self.own_statistic is not None or not (family.built_in and background.known):
            return None
        if self.rounding or background.clearings or self.prepared:
            return None
        return settings.method.bound(
            map(settings.significance, settings.classes),
            uniform=not background.density and family.law.counts_points,
            pinned=2 * self._draw(0)[0].shape[1] if self.bounding_box else 0,  # one on each side
        )


def make_null(
    settings: Settings, *, bounding_box: bool, rounding: Rounder | None, rng: Seed
) -> Null:
    """Fix the seed of the null clouds. Only a whole number is repeatable."""
    if bounding_box and settings.n < 2:
        raise InputError("A bounding box needs at least two points.")
    drawn = int(generator(rng).integers(2**63))
    if isinstance(rng, int | np.integer):
        # The code of the user's own family can change while its name stays the same.
        return Null(settings, bounding_box, rounding, int(rng), settings.family.built_in)
    return Null(settings, bounding_box, rounding, drawn, repeatable=False)


@dataclass(frozen=True)
class Effort:
    """How many replicates to simulate at most, in how many processes, and whether to show it."""

    n_resamples: int
    n_jobs: int
    progress: bool
    stop_after: int = STOP_AFTER

    def __post_init__(self) -> None:
        whole_number("n_resamples", self.n_resamples, 1, 10**8)
        if whole_number("n_jobs", self.n_jobs, -1, 4096) == 0:
            raise InputError("n_jobs must be a number of processes, or -1 for one per core; not 0.")


def simulate_null(
    null: Null, effort: Effort, enough: Callable[[list[float]], bool] = lambda _: False
) -> list[float]:
    """Return the first `n_resamples` statistics, or fewer once they are `enough`.

    Cached replicates are not simulated again, and new ones are cached even after Ctrl-C.
    """
    statistics = cache.load(null.cache_key) if null.repeatable else []
    rounds, last_save = _rounds(null, effort, len(statistics)), time.monotonic()
    try:
        while len(statistics) < effort.n_resamples and not enough(statistics):
            statistics += next(rounds)
            if null.repeatable and time.monotonic() - last_save > SECONDS_BETWEEN_SAVES:
                cache.store(null.cache_key, statistics)
                last_save = time.monotonic()
    finally:
        rounds.close()
        if null.repeatable:
            cache.store(null.cache_key, statistics)
    return statistics[: effort.n_resamples]


def progress_bar(effort: Effort, **options: Any) -> Any:
    """tqdm's, on stderr, for work that takes more than two seconds."""
    from tqdm import tqdm

    return tqdm(
        delay=2,
        leave=False,
        mininterval=0.2 if sys.stderr and sys.stderr.isatty() else 5,
        disable=not (effort.progress and sys.stderr),
        **options,
    )


def _rounds(null: Null, effort: Effort, first: int) -> Generator[list[float], None, None]:
    """The statistics from replicate `first` on, in rounds that grow to about a second."""
    from joblib import Parallel, delayed, effective_n_jobs

    if first < effort.n_resamples and null.settings.method.whole:
        # A null cloud has no long run to spare it the coarse classes, so refuse before the first.
        null.settings.limits.check_work(null.settings.n, null.settings.classes[:2][-1])
    workers, per_worker = effective_n_jobs(effort.n_jobs), 1
    simulate = delayed(_simulate_batch)
    words = {"desc": "Simulating null clouds", "unit": "cloud"}
    bar = progress_bar(effort, total=effort.n_resamples, initial=first, **words)
    with bar, Parallel(effort.n_jobs, batch_size=1) as parallel:
        while todo := range(first, effort.n_resamples)[: workers * per_worker]:
            started, first = time.monotonic(), todo.stop
            batches = [todo[i : i + per_worker] for i in range(0, len(todo), per_worker)]
            # joblib flushes both streams as it starts a worker, and under pythonw there are none.
            with (
                redirect_stdout(sys.stdout or StringIO()),
                redirect_stderr(sys.stderr or StringIO()),
            ):
                results = parallel(simulate(null, batch, os.getpid()) for batch in batches)
            if time.monotonic() - started < SECONDS_PER_ROUND / 2:
                per_worker *= 2
            yield [statistic for batch in results for statistic in batch]
            bar.update(len(todo))  # only now, so that what it shows as done survives Ctrl-C


def _simulate_batch(null: Null, replicates: range, parent: int) -> list[float]:
    """A terminal sends Ctrl-C to the workers too. They leave it to the parent, which stops them."""
    if os.getpid() != parent and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return [null.statistic(replicate) for replicate in replicates]
