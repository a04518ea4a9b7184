"""The report of `find`: a line for each curve, and what is known about the rest."""

import math
from collections import Counter
from dataclasses import dataclass

from multiscale_runs.analysis import wording
from multiscale_runs.analysis.wording import Lines
from multiscale_runs.basics import listed, plural
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.decision.report import Report, described, pixels, pvalue_of, source_of
from multiscale_runs.finding.rest import Rest
from multiscale_runs.finding.tracing import Traced
from multiscale_runs.finding.views import USUAL, Sought


@dataclass(frozen=True, eq=False)
class FindReport(Report):
    """`level` is the user's. The views of an image each have a part of it."""

    level: float

    @property
    def repeat(self) -> dict[str, object] | None:
        """The options with which `detect` repeats the first test, if it can."""
        return self.answer.first.options if isinstance(self.answer.first, Rest) else None

    def for_python(self) -> Lines:
        if self.repeat is None:
            return []
        options = ", ".join(f"{name}={value!r}" for name, value in self.repeat.items())
        data = "data"
        if frame := getattr(self.answer.study.cloud, "frame", None):
            data = f"msr.prepare_image(data{f', binning={frame.binning}' * (frame.binning > 1)})"
        return [("Repeat", f"msr.detect({data}, {options})")]

    def shows_the_fit(self) -> bool:
        """Clumps make a test reject too. Its fit is shown only if it is a curve or is warned of."""
        first = self.answer.first
        return first.decision.reject and (first.verdict == "curve" or bool(first.warnings))

    def verdict(self) -> str:
        return f"{self.headline()}, at level {self.level:g}."

    ruling = verdict

    def facts(self) -> Lines:
        answer, it = self.answer, self.answer.study.family.finds.capitalize()
        lines = [
            (f"{it} {number}", f"{described(each)} {_support(each)}.")
            for number, each in enumerate(answer.found)
        ]
        kinds = Counter(node["kind"] for node in answer.network.nodes.values())
        if set(kinds) - {"end", "loop"}:
            lines.append(("Network", f"{listed(plural(kinds[k], k) for k in sorted(kinds))}."))
        if self.shows_the_fit() and not lines:
            lines.append(("Where", described(answer.first)))
        lines += [("How sure", self.certainty()), *self._unexplained()]
        lines += [
            ("Searched", wording.searched(answer.study)),
            *pixels(answer.first, "Bright and dark curves were sought."),
        ]
        if ties := [f"{count:,} of {name}" for name, count in answer.study.cloud.ties.items()]:
            spread = "Repeated values were spread over the gaps to their neighbours"
            lines.append(("Prepared", f"{spread}: {listed(ties)}."))
        return lines

    def evidence(self) -> str:
        first = self.answer.first
        if isinstance(first, Traced) and first.verdict == "curve":
            return f"log Bayes factor {first.fit.log_bf:.0f} against clumps"
        if first.decision.reject and first.verdict != "curve":  # its p-value is not that of a curve
            return f"{first.source.family.words.null_name} is rejected"
        return super().evidence()

    def certainty(self) -> str:
        first = self.answer.first
        decision, null = first.decision, first.source.family.words.null_name
        if isinstance(first, Traced) and first.verdict == "curve":
            same = "bright pixels" if first.view.is_image else "points"
            which = "the first curve" if len(self.answer.found) > 1 else "this curve"
            return (
                f"The log Bayes factor {first.fit.log_bf:.0f} weighs {which} against a model in "
                f"which clumps must explain the same {same}. It must be above "
                f"{-math.log(first.rule.level):.2g}. It is approximate, and gives no p-value."
            )
        if decision.statistic <= 0 or (decision.pvalue == 1 and not decision.n_simulated):
            return f"Too little speaks for one: {first.source.method.describe(decision.statistic)}."
        if decision.reject and first.verdict != "curve":
            it = first.source.family.finds
            return f"{null.capitalize()} is rejected, but that does not show a {it}."
        if not decision.reject and (decision.pvalue or 1) <= self.level:
            return (
                f"{super().certainty()} That is not enough: bright and dark curves share the level "
                f"{self.level:g}, and this one needed {decision.level:.2g}."
            )
        return super().certainty()

    def _unexplained(self) -> Lines:
        """What the searches met in place of a curve."""
        signs = [
            s for each in self.answer.outcomes if isinstance(each, Sought) for s in each.unevenness
        ]
        if not (known := dict.fromkeys(USUAL[s.kind] for s in signs if s.kind in USUAL)):
            return []
        causes = listed(known)
        if self.answer.found:
            return [("The rest", f"Structure remains that could not be traced: {causes}.")]
        return [("Why", f"{causes[0].upper()}{causes[1:]}.")]


def _support(outcome: Outcome) -> str:
    """The ground on which a curve is reported."""
    if isinstance(outcome, Traced):
        return f"Log Bayes factor {outcome.fit.log_bf:.0f}"
    return f"{pvalue_of(outcome.decision)} ({source_of(outcome.decision)})"
