"""A finding in words, and as plain data."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterable

import pandas as pd

from multiscale_runs.analysis import wording
from multiscale_runs.analysis.wording import Lines
from multiscale_runs.basics import axis_names, listed, plural, rounded_up
from multiscale_runs.decision.cautions import briefly
from multiscale_runs.decision.finding import Finding
from multiscale_runs.decision.fitting.network import network_of
from multiscale_runs.decision.fitting.sheet import Sheet
from multiscale_runs.inputs.pixels import PixelCloud

FORMAT_VERSION = 1
SETTINGS = ("family", "method", "depth", "max_slope", "count_threshold")

BACKGROUNDS = {
    "smooth": "points from a smooth density fitted to the data",
    "local": "the same data, with small tiles of them turned,",
    "density": "points from the given density",
    "map": "points from the given map",
    "catalogue": "points from the given catalogue",
}


def as_text(finding: Finding, *, in_python: bool = True) -> str:
    """The verdict, and under it a labelled line for each fact. A command adds the last ones."""
    lines = facts(finding) + (cautions(finding) + _call(finding) if in_python else [])
    text = f"Verdict: {finding.verdict}\n{wording.as_text(verdict(finding), lines)}"
    # A console such as Windows' cp1252 cannot print every sign, nor every name of a column.
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    text = text if "≤".encode(encoding, "ignore") else text.replace("≤", "<=")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def as_html(finding: Finding) -> str:
    lines = facts(finding) + cautions(finding) + _call(finding)
    return wording.as_html(f"Verdict: {finding.verdict}", [("Decision", ruling(finding)), *lines])


def _call(finding: Finding) -> Lines:
    """The call of `detect` that repeats the test which `find` went by, if one does."""
    if finding.choice is None or finding.choice.options is None:
        return []
    options = ", ".join(f"{name}={value!r}" for name, value in finding.choice.options.items())
    data = "data"
    if frame := getattr(finding.study.cloud, "frame", None):
        data = f"msr.prepare_image(data{f', binning={frame.binning}' * (frame.binning > 1)})"
    return [("Repeat", f"msr.detect({data}, {options})")]


def as_dict(finding: Finding) -> dict[str, object]:
    """The JSON of docs/commands.md."""
    study, window = finding.study, finding.study.cloud.window.stated
    settings, run = study.settings.to_dict(), study.search.run
    name = study.class_of(run).strip_class.name if run else None
    return {
        "format_version": FORMAT_VERSION,
        "verdict": finding.verdict,
        "n": (finding.whole or study).n,
        "columns": list(study.cloud.names),
        "times": [study.cloud.names[axis] for axis in window.times],
        "window": list(window.bounds),
        "window_origin": window.origin,
        "polygon": None if window.polygon is None else window.polygon.wkt,
        "equal_area": window.equal_area,
        "background": study.settings.background.kind,
        "dark": getattr(study.cloud, "dark", None),
        "prepared": repr(frame) if (frame := getattr(study.cloud, "frame", None)) else None,
        "rounding": list(finding.null.rounding.steps) if finding.null.rounding else None,
        **{key: settings[key] for key in SETTINGS},
        "statistic": finding.decision.statistic,
        "j": name.get("j") if name else None,
        "class": name,
        **vars(finding.decision),
        "run": finding.run.to_dict("records"),
        "curve": finding.curve.to_numpy().tolist(),
        "curve_sky": None,  # the command fills it in, from a file's WCS
        "band": finding.band.to_dict("list"),
        "width": finding.fit.width,
        "members": [row if isinstance(row, int) else str(row) for row in finding.members.index],
        "curves": _records(finding.curves),
        "network": network_record(finding),
        "warnings": finding.warnings,
        "further": [as_dict(other) for other in finding.further],
    }


def _records(table: pd.DataFrame) -> list[dict[Hashable, object]]:
    """JSON has no NaN."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def network_record(finding: Finding) -> dict[str, object]:
    """In networkx's node-link form: ``nx.node_link_graph(record, edges="edges")`` reads it."""
    network = network_of([each.fit for each in finding.found])
    nodes = [
        {"id": n, "pos": list(at["pos"]), "kind": at["kind"]} for n, at in network.nodes.items()
    ]
    edges = [
        {"source": a, "target": b, "key": key, **edge, "path": list(map(list, edge["path"]))}
        for (a, b, key), edge in network.edges.items()
    ]
    return {"directed": False, "multigraph": True, "graph": {}, "nodes": nodes, "edges": edges}


def cautions(finding: Finding) -> Lines:
    return [("Warning", warning) for warning in finding.all_warnings]


def headline(finding: Finding) -> str:
    """The answer in a few words."""
    it, found = finding.study.family.finds, len(finding.found)
    if not finding.decision.reject:
        return f"Uneven, but no {it} found" if finding.verdict == "uneven" else f"No {it} found"
    if finding.doubts:
        return f"Possible {it}, but see the warning"
    return f"{plural(found, it)} found" if found > 1 else f"{it.capitalize()} found"


def verdict(finding: Finding) -> str:
    if finding.choice:
        return f"{headline(finding)}, at level {finding.choice.level:g}."
    text = ruling(finding)
    return f"{headline(finding)}: {text[0].lower()}{text[1:]}"


def ruling(finding: Finding) -> str:
    """What became of the null, for under a heading that already gives the verdict."""
    decision, settings = finding.decision, finding.study.settings
    level = finding.choice.level if finding.choice else decision.level
    rule = "by the rule L > L*" if level is None else f"at level {level:g}"
    described = settings.background.kind in BACKGROUNDS
    null = "the background" if described else settings.family.words.null_name
    return f"{null.capitalize()} is {'' if decision.reject else 'not '}rejected {rule}."


def facts(finding: Finding) -> Lines:
    """The lines of the report under its verdict."""
    searched = [("Searched", wording.searched(finding.study)), *_image(finding)]
    if finding.choice:
        sure = ("How sure", _certainty(finding) + _its_share(finding))
        return [*_curves(finding), sure, *searched, ("Chose", reason(finding))]
    best = [*_run(finding), *_further(finding)]
    return [("How sure", _certainty(finding)), *best, *searched, *_hint(finding)]


def _curves(finding: Finding) -> Lines:
    """What `find` found: a line for each curve, and one for their network."""
    it, counts = finding.study.family.finds.capitalize(), finding.curves["points"]
    rows = [
        (f"{it} {number}", f"{_curve(each, counts[number])} {_pvalue(each)} ({_source(each)}).")
        for number, each in enumerate(finding.found)
    ]
    network = network_of([each.fit for each in finding.found])
    kinds = Counter(network.nodes[node]["kind"] for node in network)
    if set(kinds) - {"end", "loop"}:
        rows.append(("Network", f"{listed(plural(kinds[kind], kind) for kind in sorted(kinds))}."))
    if finding.decision.reject and not rows:
        rows.append(("Where", _curve(finding, len(finding.members))))
    return rows


def _its_share(finding: Finding) -> str:
    """Why a p-value below the level was no rejection."""
    assert finding.choice is not None
    decision, level = finding.decision, finding.choice.level
    if decision.reject or decision.pvalue is None or decision.pvalue > level:
        return ""
    return (
        f" That is not enough: find makes several tests, which share the level {level:g}, and "
        f"this one needed {decision.level:.2g}."
    )


def reason(finding: Finding) -> str:
    """Which of its tests `find` went by, and why."""
    assert finding.choice is not None
    study, sign = finding.study, finding.choice.against_uniform
    if sign:
        return f"The local null, since {briefly(sign)}."
    if study.settings.background.kind == "local":
        return "The local null: the curve is plain against its own surroundings."
    if not study.family.takes_local:
        return "The uniform null, since the family has no other."
    if study.search.statistic <= 0:
        return "The uniform null, since nothing stands out even against that."
    rest = f"the {study.family.layout.noun}s off the best run"
    return f"The uniform null, since {rest} fit {study.family.words.null_name}."


def _image(finding: Finding) -> Lines:
    """How the pixels were taken; nothing for points."""
    if not isinstance(cloud := finding.study.cloud, PixelCloud):
        return []
    sign = f"A {'dark' if cloud.dark else 'bright'} curve was sought."
    lines = [
        ("Pixels", f"x is the column and y the row; the first pixel's centre is (0, 0). {sign}")
    ]
    return [*lines, ("Prepared", repr(cloud.frame))] if cloud.frame else lines


def short_evidence(finding: Finding) -> str:
    """The statistic and the p-value, for a title."""
    decision = finding.decision
    run = finding.study.method.describe(decision.statistic)
    if decision.pvalue is None:
        return f"{run}, L* = {decision.length_threshold:g}"
    says_nothing = decision.pvalue == 1 and decision.pvalue_method != "monte_carlo"
    return run if says_nothing else f"{run}, {_pvalue(finding)}"


def _pvalue(finding: Finding) -> str:
    """A bound is only a limit. So is a simulated p-value, if no null cloud reached the data."""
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


def _certainty(finding: Finding) -> str:
    """The p-value, what it is the chance of, and where it comes from."""
    decision, settings = finding.decision, finding.study.settings
    if decision.pvalue is None:
        relation = "is above" if decision.reject else "is not above"
        text = f"L = {decision.statistic} {relation} L* = {decision.length_threshold:g}."
        if decision.pvalue_bound is not None and decision.pvalue_bound < 1:
            text += f" A proven bound gives p <= {rounded_up(decision.pvalue_bound)}."
        return text
    if finding.choice and decision.statistic <= 0:
        return f"Nothing speaks for one: {settings.method.describe(decision.statistic)}."
    data = BACKGROUNDS.get(settings.background.kind, settings.family.words.null_data)
    data = f"{data.rstrip(',')}, rounded like the data," if finding.null.rounding else data
    needless = decision.pvalue_method == "monte_carlo" and not decision.n_simulated
    pvalue = _pvalue(finding) if finding.choice else _pvalue(finding).replace("≤", "<=")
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
        decimals = wording.decimals(min(finding.study.cloud.window.extent)) + 1
        width = round(float(f"{finding.fit.width:.2g}"), decimals)
        members = plural(points, finding.study.family.layout.noun)
        text += f"; about {members}"
        text += "" if finding.study.cloud.window.times else f", scattered by {width:g}"
    return f"{text}."


def _between(finding: Finding, *ends: Iterable[float]) -> str:
    cloud = finding.study.cloud
    start, end = (wording.position(cloud.window.stated, point) for point in ends)
    return f"({', '.join(cloud.names)}) from {start} to {end}"


def _further(finding: Finding) -> Lines:
    """A line for each later search of `detect`."""
    rows = []
    for number, other in enumerate(finding.further, 2):
        where = (
            f" {_curve(other, len(other.members))}"
            if other.decision.reject and len(other.run)
            else ""
        )
        rows.append((f"Search {number}", f"{headline(other)}: {short_evidence(other)}.{where}"))
    return rows


def _hint(finding: Finding) -> Lines:
    hints = f"{finding.study.family.words.hint} {finding.study.method.hint}".strip()
    return [("Next", hints)] if hints and not finding.decision.reject else []
