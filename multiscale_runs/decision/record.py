"""An answer as plain data."""

from collections.abc import Hashable

import pandas as pd

from multiscale_runs.basics.version import __version__
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.report import Report

FORMAT_VERSION = 1
SETTINGS = ("family", "method", "depth", "max_slope", "count_threshold")


def as_dict(report: Report) -> dict[str, object]:
    """The JSON of docs/commands.md."""
    answer, outcome = report.answer, report.answer.first
    study, window = outcome.study, outcome.study.cloud.window.stated
    settings, run = study.settings.to_dict(), study.search.run
    name = study.class_of(run).strip_class.name if run else None
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "verdict": outcome.verdict,
        "decided_by": outcome.decided_by,
        "n": answer.n,
        "columns": list(study.cloud.names),
        "times": [study.cloud.names[axis] for axis in window.times],
        "window": list(window.bounds),
        "window_origin": window.origin,
        "polygon": None if window.polygon is None else window.polygon.wkt,
        "equal_area": window.equal_area,
        "background": study.settings.background.kind,
        "dark": getattr(study.cloud, "dark", None),
        "prepared": repr(frame) if (frame := getattr(study.cloud, "frame", None)) else None,
        "rounding": list(outcome.null.rounding.steps) if outcome.null.rounding else None,
        **{key: settings[key] for key in SETTINGS},
        "statistic": outcome.decision.statistic,
        "j": name.get("j") if name else None,
        "class": name,
        **vars(outcome.decision),
        "run": outcome.run.to_dict("records"),
        "curve": outcome.curve.to_numpy().tolist(),
        "curve_sky": None,  # the command fills it in, from a file's WCS
        "band": outcome.band.to_dict("list"),
        "width": outcome.fit.width,
        "members": [row if isinstance(row, int) else str(row) for row in outcome.members.index],
        "curves": _records(answer.curves),
        "network": network_record(answer),
        "warnings": report.warnings(),
        "further": [as_dict(later) for later in report.further],
    }


def _records(table: pd.DataFrame) -> list[dict[Hashable, object]]:
    """The rows of a table as dictionaries, with None for NaN, which JSON lacks."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def network_record(answer: Answer) -> dict[str, object]:
    """In networkx's node-link form: ``nx.node_link_graph(record, edges="edges")`` reads it."""
    network = answer.network
    nodes = [
        {"id": n, "pos": list(at["pos"]), "kind": at["kind"]} for n, at in network.nodes.items()
    ]
    edges = [
        {"source": a, "target": b, "key": key, **edge, "path": list(map(list, edge["path"]))}
        for (a, b, key), edge in network.edges.items()
    ]
    return {"directed": False, "multigraph": True, "graph": {}, "nodes": nodes, "edges": edges}
