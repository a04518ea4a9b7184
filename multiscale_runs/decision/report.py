"""The report of an answer, as text or as HTML."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from multiscale_runs.analysis import wording
from multiscale_runs.analysis.wording import Lines
from multiscale_runs.basics import axis_names, plural, rounded_up
from multiscale_runs.curves.lines import length_of
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.decision.rule import Decision
from multiscale_runs.estimation.sheet import Sheet
from multiscale_runs.inputs.pixels import PixelCloud

SMALL = 0.1  # a reader may mistake a p-value below this for a detection
CHECKED = 0.01  # the simulations of docs/benchmarks.md check the unproven bounds down to this
BACKGROUNDS = {
    "smooth": "points from a smooth density fitted to the data",
    "local": "the same data, with small tiles of them turned,",
    "density": "points from the given density",
    "map": "points from the given map",
    "catalogue": "points from the given catalogue",
}


@dataclass(frozen=True, eq=False)
class Report:
    """What a person is told about an answer. It leads with the first search."""

    answer: Answer

    @property
    def further(self) -> list[Self]:
        return [replace(self, answer=later) for later in self.answer.further]

    def with_notes(self, *notes: str) -> Self:
        return replace(self, answer=replace(self.answer, notes=(*self.answer.notes, *notes)))

    def as_text(self, *, in_python: bool = True) -> str:
        """The verdict, and under it a labelled line for each fact. A command adds the last ones."""
        lines = self.facts() + (self.cautions() + self.for_python() if in_python else [])
        text = f"Verdict: {self.answer.first.verdict}\n{wording.as_text(self.verdict(), lines)}"
        # A console such as Windows' cp1252 cannot print every sign, nor every name of a column.
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        text = text if "≤".encode(encoding, "ignore") else text.replace("≤", "<=")
        return text.encode(encoding, "backslashreplace").decode(encoding)

    def as_html(self) -> str:
        lines = [("Decision", self.ruling()), *self.facts(), *self.cautions(), *self.for_python()]
        return wording.as_html(f"Verdict: {self.answer.first.verdict}", lines)

    def for_python(self) -> Lines:
        """Last lines, which are of use only in Python."""
        return []

    def warnings(self) -> list[str]:
        """The notes, and the doubts about every search."""
        said = [*self.answer.notes, *self.answer.first.warnings]
        for each in self.answer.outcomes[1:]:
            lead = "In a later search:"
            if each.decision.reject and len(curve := each.curve):
                ends = _between(each, curve.iloc[0], curve.iloc[-1])
                lead = f"A later search found something else, at {ends}."
            said += [f"{lead} {t}" for t in each.warnings if not any(s.endswith(t) for s in said)]
        return list(dict.fromkeys(said))

    def cautions(self) -> Lines:
        return [("Warning", warning) for warning in self.warnings()]

    def headline(self) -> str:
        """The answer in a few words."""
        first, it, found = self.answer.first, self.answer.study.family.finds, len(self.answer.found)
        if first.verdict == "curve":
            return f"{plural(found, it)} found" if found > 1 else f"{it.capitalize()} found"
        if self.shows_the_fit():
            return f"Possible {it}, but see the warning"
        return f"Uneven, but no {it} found" if first.verdict == "uneven" else f"No {it} found"

    def shows_the_fit(self) -> bool:
        """Whether the first fit is worth a look. After a rejection it is, even if in doubt."""
        return self.answer.first.decision.reject

    def verdict(self) -> str:
        text = self.ruling()
        return f"{self.headline()}: {text[0].lower()}{text[1:]}"

    def ruling(self) -> str:
        """Say whether the null was rejected, in a sentence to go under the verdict."""
        decision, settings = self.answer.first.decision, self.answer.first.source.settings
        rule = "by the rule L > L*" if decision.level is None else f"at level {decision.level:g}"
        described = settings.background.kind in BACKGROUNDS
        null = "the background" if described else settings.family.words.null_name
        return f"{null.capitalize()} is {'' if decision.reject else 'not '}rejected {rule}."

    def facts(self) -> Lines:
        """The lines of the report under its verdict."""
        first = self.answer.first
        lines = [("How sure", self.certainty()), *_best_run(first)]
        for number, later in enumerate(self.further, 2):
            other = later.answer.first
            where = f" {described(other)}" if other.decision.reject and len(other.run) else ""
            lines.append((f"Search {number}", f"{later.headline()}: {later.evidence()}.{where}"))
        lines += [("Searched", wording.searched(first.study)), *_strips(first), *pixels(first)]
        hints = f"{first.source.family.words.hint} {first.source.method.hint}".strip()
        return [*lines, ("Next", hints)] if hints and not first.decision.reject else lines

    def evidence(self) -> str:
        """The statistic and the p-value, for a title. A small one that failed gets its level."""
        decision = self.answer.first.decision
        run = self.answer.first.source.method.describe(decision.statistic)
        if decision.pvalue is None:
            return f"{run}, L* = {decision.length_threshold:g}"
        says_nothing = decision.pvalue == 1 and decision.pvalue_method != "monte_carlo"
        missed = f", not below {decision.level:g}" * (
            not decision.reject and decision.pvalue < SMALL
        )
        return run if says_nothing else f"{run}, {pvalue_of(decision)}{missed}"

    def certainty(self) -> str:
        """The p-value, the event whose probability it is, and where it comes from."""
        first = self.answer.first
        decision, settings = first.decision, first.source.settings
        if decision.pvalue is None:
            relation = "is above" if decision.reject else "is not above"
            text = f"L = {decision.statistic} {relation} L* = {decision.length_threshold:g}."
            if decision.pvalue_bound is not None and decision.pvalue_bound < 1:
                text += f" A proven bound gives p <= {rounded_up(decision.pvalue_bound)}."
            return text
        data = BACKGROUNDS.get(settings.background.kind, settings.family.words.null_data)
        data = f"{data.rstrip(',')}, rounded like the data," if first.null.rounding else data
        needless = decision.pvalue_method == "monte_carlo" and not decision.n_simulated
        source = "" if needless else f" ({source_of(decision)})"
        pvalue = pvalue_of(decision).replace("≤", "<=")
        return f"{pvalue}, the chance that {data} give {settings.method.as_much}{source}."


def pvalue_of(decision: Decision) -> str:
    """Write "p ≤" for a bound, or if no null cloud reached the data. Otherwise write "p ="."""
    assert decision.pvalue is not None
    if decision.pvalue_method == "measured_bound":
        return f"p ≤ {rounded_up(max(decision.pvalue, CHECKED))}"
    at_floor = decision.n_simulated and decision.pvalue == 1 / (decision.n_simulated + 1)
    limit = decision.pvalue_method == "bound" or at_floor
    return f"p ≤ {rounded_up(decision.pvalue)}" if limit else f"p = {decision.pvalue:.2g}"


def source_of(decision: Decision) -> str:
    if decision.pvalue_method == "monte_carlo":
        return f"from {plural(decision.n_simulated, 'simulated cloud')}"
    return "a proven bound" if decision.pvalue_method == "bound" else "a measured bound, not proven"


def pixels(outcome: Outcome, sought: str | None = None) -> Lines:
    """Say how the pixels were read. For points there is nothing to say."""
    if not isinstance(cloud := outcome.source.cloud, PixelCloud):
        return []
    sign = sought or f"A {'dark' if cloud.dark else 'bright'} curve was sought."
    lines = [
        ("Pixels", f"x is the column and y the row; the first pixel's centre is (0, 0). {sign}")
    ]
    return [*lines, ("Prepared", repr(cloud.frame))] if cloud.frame else lines


def _strips(outcome: Outcome) -> Lines:
    """J and N*, for the paper's test. They say what the indices of a strip mean."""
    settings = outcome.study.settings
    if not (settings.family.name == "graph" and settings.method.whole):
        return []
    rule = "and is significant with more than N* points"
    if settings.background.kind != "uniform" or settings.background.density:
        rule = "and its threshold follows the background, from N* for uniform points"
    named = f"J = {settings.depth} and N* = {settings.count_threshold}"
    return [("Strips", f"{named}. A strip covers 2/2^J of the window, {rule}.")]


def _best_run(outcome: Outcome) -> Lines:
    """The best run, and after a rejection its curve."""
    study, run = outcome.study, outcome.run
    if run.empty:
        return [("Best run", "None: no strip stands out enough.")]
    search = study.class_at(None)
    contents = study.family.run_contents(run["count"], search.significance.expected(run))
    strips = f"{plural(len(run), 'significant strip')} of class {search.strip_class.label}, "
    score = study.method.worth.format(outcome.decision.statistic)
    axes = axis_names(len(study.cloud.names))
    start = run[[f"{axis}_start" for axis in axes]].iloc[0]
    end = run[[f"{axis}_end" for axis in axes]].iloc[-1]
    rows = [
        ("Best run", f"{strips}{contents}.{score}"),
        ("Where", f"{_between(outcome, start, end)}."),
    ]
    if outcome.decision.reject:
        rows.append((study.family.finds.capitalize(), described(outcome)))
    return rows


def described(outcome: Outcome) -> str:
    """Where a fitted curve lies, how many points it has, and how wide it is.

    Background points that lie on the curve get its label too. So the labelled rows are counted
    apart from the number of points that the model expects the curve to have.
    """
    fit, window = outcome.fit, outcome.source.cloud.window
    if (curve := outcome.curve).empty:
        return "It lies outside the window."
    if isinstance(fit, Sheet):
        span = _between(outcome, curve.min(), curve.max())
        text = f"Grown to {plural(len(fit.patch), 'slab')}, in the box {span}"
    elif fit.closed:
        text = f"A loop, in the box {_between(outcome, curve.min(), curve.max())}"
    else:
        text = _between(outcome, curve.iloc[0], curve.iloc[-1])
    if fit.width is not None and not math.isnan(fit.height):
        side = "below" if fit.height < 0 else "above"
        text += f"; {fit.length:.0f} pixels long, with a width (σ) of {fit.width:.2g}"
        text += f", and {abs(fit.height):.3g} {side} its surroundings"
        text += _in_its_units(outcome)
    elif fit.width is not None:
        width = round(float(f"{fit.width:.2g}"), wording.decimals(min(window.extent)) + 1)
        text += f"; about {plural(round(fit.expected), outcome.source.family.layout.noun)}"
        text += "" if window.times else f", scattered by {width:g}"
        text += f"; {plural(int(fit.members.sum()), 'row')} labelled"
    return f"{text}."


def _in_its_units(outcome: Outcome) -> str:
    """A line's length and width in the unit of its file, and its ends on the map, if known."""
    fit, placement = outcome.fit, getattr(outcome.source.cloud, "placement", None)
    if placement is None or fit.width is None:
        return ""
    line = placement.places(fit.places())
    length = length_of(line)
    width = fit.width * fit.length * abs(np.linalg.det(placement.matrix)) / length  # by its area
    text = f". In the file's unit ({placement.unit}), it is {length:.4g} long and {width:.2g} wide"
    if placement.origin is None:
        return text
    digits = wording.decimals(100 * length / fit.length)
    start, end = (f"({x:.{digits}f}, {y:.{digits}f})" for x, y in line[[0, -1]])
    return f"{text}, from {start} to {end} in {placement.crs or 'its own system'}"


def _between(outcome: Outcome, *ends: Iterable[float]) -> str:
    cloud = outcome.source.cloud
    start, end = (wording.position(cloud.window.stated, point) for point in ends)
    return f"({', '.join(cloud.names)}) from {start} to {end}"
