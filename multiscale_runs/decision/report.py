"""The report of an answer, as text or as HTML."""

import sys
from collections import Counter
from collections.abc import Iterable

from multiscale_runs.analysis import wording
from multiscale_runs.analysis.wording import Lines
from multiscale_runs.basics import axis_names, listed, plural, rounded_up
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.cautions import briefly
from multiscale_runs.decision.finding import Choice, Finding, Tested, Traced
from multiscale_runs.decision.fitting.sheet import Sheet
from multiscale_runs.inputs.pixels import PixelCloud

SMALL = 0.1  # a reader may mistake a p-value below this for a detection
BACKGROUNDS = {
    "smooth": "points from a smooth density fitted to the data",
    "local": "the same data, with small tiles of them turned,",
    "density": "points from the given density",
    "map": "points from the given map",
    "catalogue": "points from the given catalogue",
}


def as_text(answer: Answer, *, in_python: bool = True) -> str:
    """The verdict, and under it a labelled line for each fact. A command adds the last ones."""
    lines = facts(answer) + (cautions(answer) + _call(answer.first) if in_python else [])
    text = f"Verdict: {answer.first.verdict}\n{wording.as_text(verdict(answer), lines)}"
    # A console such as Windows' cp1252 cannot print every sign, nor every name of a column.
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    text = text if "≤".encode(encoding, "ignore") else text.replace("≤", "<=")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def as_html(answer: Answer) -> str:
    lines = [("Decision", ruling(answer)), *facts(answer), *cautions(answer), *_call(answer.first)]
    return wording.as_html(f"Verdict: {answer.first.verdict}", lines)


def choice_of(finding: Finding) -> Choice | None:
    return finding.choice if isinstance(finding, Tested) else None


def _call(finding: Finding) -> Lines:
    """The call of `detect` that repeats the test which `find` went by, if one does."""
    if (choice := choice_of(finding)) is None or choice.options is None:
        return []
    options = ", ".join(f"{name}={value!r}" for name, value in choice.options.items())
    data = "data"
    if frame := getattr(finding.source.cloud, "frame", None):
        data = f"msr.prepare_image(data{f', binning={frame.binning}' * (frame.binning > 1)})"
    return [("Repeat", f"msr.detect({data}, {options})")]


def own_warnings(answer: Answer) -> list[str]:
    """The notes, and the doubts about the first search."""
    return [*answer.notes, *answer.first.warnings]


def all_warnings(answer: Answer) -> list[str]:
    """The warnings of every search, except a search that merely ends the list of `find`."""
    texts = own_warnings(answer)
    for each in answer.findings[1:]:
        if each.decision.reject and len(each.curve):
            ends = _between(each, each.curve.iloc[0], each.curve.iloc[-1])
            later = [f"A later search found something else, at {ends}. {w}" for w in each.warnings]
            texts += [text for text, w in zip(later, each.warnings, strict=True) if w not in texts]
        elif answer.level is None:
            texts += [f"In a later search: {w}" for w in each.warnings if w not in texts]
    return list(dict.fromkeys(texts))


def cautions(answer: Answer) -> Lines:
    return [("Warning", warning) for warning in all_warnings(answer)]


def headline(answer: Answer) -> str:
    """The answer in a few words."""
    finding, it, found = answer.first, answer.study.family.finds, len(answer.found)
    if not finding.decision.reject:
        return f"Uneven, but no {it} found" if finding.verdict == "uneven" else f"No {it} found"
    if finding.doubts:
        return f"Possible {it}, but see the warning"
    return f"{plural(found, it)} found" if found > 1 else f"{it.capitalize()} found"


def verdict(answer: Answer) -> str:
    if answer.level:
        return f"{headline(answer)}, at level {answer.level:g}."
    text = ruling(answer)
    return f"{headline(answer)}: {text[0].lower()}{text[1:]}"


def ruling(answer: Answer) -> str:
    """Say whether the null was rejected, in a sentence to go under the verdict."""
    decision, settings = answer.first.decision, answer.first.source.settings
    level = answer.level or decision.level
    rule = "by the rule L > L*" if level is None else f"at level {level:g}"
    described = settings.background.kind in BACKGROUNDS or isinstance(answer.first, Traced)
    null = "the background" if described else settings.family.words.null_name
    return f"{null.capitalize()} is {'' if decision.reject else 'not '}rejected {rule}."


def facts(answer: Answer) -> Lines:
    """The lines of the report under its verdict."""
    finding = answer.first
    searched = [("Searched", wording.searched(answer.study if answer.level else finding.study))]
    searched += _image(finding)
    if answer.level:
        which = "the first curve" if len(answer.found) > 1 else "this curve"
        sure = ("How sure", _certainty(finding, which) + _divided_level(answer))
        return [*_curves(answer), sure, *_untraced(answer), *searched, ("Chose", reason(finding))]
    best = [*_run(finding), *_further(answer)]
    return [("How sure", _certainty(finding)), *best, *searched, *_hint(finding)]


def _curves(answer: Answer) -> Lines:
    """What `find` found: a line for each curve, and one for their network."""
    it, counts = answer.study.family.finds.capitalize(), answer.curves["points"]
    rows = [
        (f"{it} {number}", f"{_curve(each, counts[number])} {_pvalue(each)} ({_source(each)}).")
        for number, each in enumerate(answer.found)
    ]
    kinds = Counter(node["kind"] for node in answer.network.nodes.values())
    if set(kinds) - {"end", "loop"}:
        rows.append(("Network", f"{listed(plural(kinds[kind], kind) for kind in sorted(kinds))}."))
    if answer.first.decision.reject and not rows:
        rows.append(("Where", _curve(answer.first, len(answer.first.members))))
    return rows


def _untraced(answer: Answer) -> Lines:
    """After the last curve, whether the rest still has structure."""
    choice = choice_of(answer.findings[-1])
    if not answer.found or choice is None or choice.against_uniform is None:
        return []
    cause = briefly(choice.against_uniform)
    return [("The rest", f"Structure remains that could not be traced: off the curves, {cause}.")]


def _divided_level(answer: Answer) -> str:
    """Explain why a p-value below the level did not reject, where views share the level."""
    decision = answer.first.decision
    if decision.reject or decision.pvalue is None or decision.pvalue > (answer.level or 0):
        return ""
    return (
        f" That is not enough: bright and dark curves share the level {answer.level:g}, and this "
        f"one needed {decision.level:.2g}."
    )


def reason(finding: Finding) -> str:
    """Say which model or null `find` used, and why."""
    study, choice = finding.source, choice_of(finding)
    if choice is None:
        return "The model of curves among clumps, since the Bayes factor is significant."
    if not study.family.takes_local:
        return "The uniform null, since the family has no other."
    if choice.against_uniform:
        return f"The local null, since {briefly(choice.against_uniform)}."
    if choice.nonuniform:
        return "The local null, since the points may be clumped."
    rest = f"the {study.family.layout.noun}s"
    return f"The uniform null, since {rest} fit {study.family.words.null_name}."


def _image(finding: Finding) -> Lines:
    """Say how the pixels were read. For points there is nothing to say."""
    if not isinstance(cloud := finding.source.cloud, PixelCloud):
        return []
    sign = f"A {'dark' if cloud.dark else 'bright'} curve was sought."
    lines = [
        ("Pixels", f"x is the column and y the row; the first pixel's centre is (0, 0). {sign}")
    ]
    return [*lines, ("Prepared", repr(cloud.frame))] if cloud.frame else lines


def short_evidence(finding: Finding) -> str:
    """The statistic and the p-value, for a title. A small p-value that failed gets its level."""
    decision = finding.decision
    run = finding.source.method.describe(decision.statistic)
    run = f"log Bayes factor {decision.statistic:.1f}" if isinstance(finding, Traced) else run
    if decision.pvalue is None:
        return f"{run}, L* = {decision.length_threshold:g}"
    says_nothing = decision.pvalue == 1 and decision.pvalue_method != "monte_carlo"
    missed = f", not below {decision.level:g}" * (not decision.reject and decision.pvalue < SMALL)
    return run if says_nothing else f"{run}, {_pvalue(finding)}{missed}"


def _pvalue(finding: Finding) -> str:
    """Write "p ≤" for a bound, or if no null cloud reached the data. Otherwise write "p ="."""
    decision = finding.decision
    at_floor = decision.n_simulated and decision.pvalue == 1 / (decision.n_simulated + 1)
    limit = decision.pvalue_method != "monte_carlo" or at_floor
    assert decision.pvalue is not None
    return f"p ≤ {rounded_up(decision.pvalue)}" if limit else f"p = {decision.pvalue:.2g}"


def _source(finding: Finding) -> str:
    decision = finding.decision
    if decision.pvalue_method == "monte_carlo":
        return f"from {plural(decision.n_simulated, 'simulated cloud')}"
    return "a proven bound" if decision.pvalue_method == "bound" else "a measured bound, not proven"


def _certainty(finding: Finding, which: str = "this curve") -> str:
    """The p-value, the event whose probability it is, and where it comes from."""
    decision, settings = finding.decision, finding.source.settings
    if isinstance(finding, Traced):
        return (
            f"{_pvalue(finding)}, since the data are e^{decision.statistic:.1f} times as likely "
            f"with {which} as with clumps in its place ({_source(finding)})."
        )
    if decision.pvalue is None:
        relation = "is above" if decision.reject else "is not above"
        text = f"L = {decision.statistic} {relation} L* = {decision.length_threshold:g}."
        if decision.pvalue_bound is not None and decision.pvalue_bound < 1:
            text += f" A proven bound gives p <= {rounded_up(decision.pvalue_bound)}."
        return text
    if choice_of(finding) and decision.statistic <= 0:
        return f"Nothing speaks for one: {settings.method.describe(decision.statistic)}."
    data = BACKGROUNDS.get(settings.background.kind, settings.family.words.null_data)
    data = f"{data.rstrip(',')}, rounded like the data," if finding.null.rounding else data
    needless = decision.pvalue_method == "monte_carlo" and not decision.n_simulated
    pvalue = _pvalue(finding) if choice_of(finding) else _pvalue(finding).replace("≤", "<=")
    if choice_of(finding) and decision.pvalue == 1 and not decision.n_simulated:
        return f"Too little speaks for one: {settings.method.describe(decision.statistic)}."
    source = "" if needless else f" ({_source(finding)})"
    return f"{pvalue}, the chance that {data} give {settings.method.as_much}{source}."


def _run(finding: Finding) -> Lines:
    """The best run, and after a rejection its curve."""
    study, run = finding.study, finding.run
    if run.empty:
        return [("Best run", "None: no strip stands out enough.")]
    search = study.class_at(None)
    contents = study.family.run_contents(run["count"], search.significance.expected(run))
    strips = f"{plural(len(run), 'significant strip')} of class {search.strip_class.label}, "
    score = study.method.worth.format(finding.decision.statistic)
    axes = axis_names(len(study.cloud.names))
    start = run[[f"{axis}_start" for axis in axes]].iloc[0]
    end = run[[f"{axis}_end" for axis in axes]].iloc[-1]
    where = f"{_between(finding, start, end)}."
    rows = [("Best run", f"{strips}{contents}.{score}"), ("Where", where)]
    return (
        [*rows, (study.family.finds.capitalize(), _curve(finding, len(finding.members)))]
        if finding.decision.reject
        else rows
    )


def _curve(finding: Finding, points: int) -> str:
    """Where a fitted curve lies, and how wide it is."""
    if (curve := finding.curve).empty:
        return "It lies outside the window."
    if isinstance(sheet := finding.fit, Sheet):
        span = _between(finding, curve.min(), curve.max())
        text = f"Grown to {plural(len(sheet.patch), 'slab')}, in the box {span}"
    elif finding.fit.closed:
        text = f"A loop, in the box {_between(finding, curve.min(), curve.max())}"
    else:
        text = _between(finding, curve.iloc[0], curve.iloc[-1])
    if finding.fit.width is not None:
        decimals = wording.decimals(min(finding.source.cloud.window.extent)) + 1
        width = round(float(f"{finding.fit.width:.2g}"), decimals)
        members = plural(points, finding.source.family.layout.noun)
        text += f"; about {members}"
        text += "" if finding.source.cloud.window.times else f", scattered by {width:g}"
    return f"{text}."


def _between(finding: Finding, *ends: Iterable[float]) -> str:
    cloud = finding.source.cloud
    start, end = (wording.position(cloud.window.stated, point) for point in ends)
    return f"({', '.join(cloud.names)}) from {start} to {end}"


def _further(answer: Answer) -> Lines:
    """A line for each later search of `detect`."""
    rows = []
    for number, later in enumerate(answer.further, 2):
        other = later.first
        where = (
            f" {_curve(other, len(other.members))}"
            if other.decision.reject and len(other.run)
            else ""
        )
        rows.append((f"Search {number}", f"{headline(later)}: {short_evidence(other)}.{where}"))
    return rows


def _hint(finding: Finding) -> Lines:
    hints = f"{finding.source.family.words.hint} {finding.study.method.hint}".strip()
    return [("Next", hints)] if hints and not finding.decision.reject else []
