"""The network of some fitted curves, in the user's units."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import networkx as nx
import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.curves.labels import Labels
from multiscale_runs.curves.network import network_of
from multiscale_runs.decision.fitting.estimate import Estimate


def measured_network(fits: Sequence[Estimate], labels: Labels) -> nx.MultiGraph[int]:
    """See `Result.network`. The fits share one scene. Surfaces have no network."""
    curves = [fit.curve for fit in fits if fit.curve]
    network, numbers = network_of(curves), labels.curve
    for node in network.nodes.values():
        (node["pos"],) = _in_users_units(fits[0], node["pos"][np.newaxis])
    for edge in network.edges.values():
        fit, curve = fits[edge["curve"]], curves[edge["curve"]]
        start, stop = edge.pop("start"), edge.pop("stop")
        along = labels.along[numbers == edge["curve"]]
        along = along + curve.length * (curve.closed & (along < start))
        is_last = stop == curve.length and not curve.closed
        scatters = curve.scatter_at(np.linspace(start, stop) % curve.length)
        path = _in_users_units(fit, edge["path"])
        edge.update(
            length=float(np.ptp(fit.measured(np.array([start, stop])))),
            path=[place for place, _ in groupby(path)],
            points=int(np.sum((along >= start) & ((along < stop) | is_last))),
            width=float((fit.width or 0) * np.sqrt(np.mean(scatters**2)) / curve.scatter),
        )
    return network


def _in_users_units(fit: Estimate, places: Floats) -> list[tuple[float, ...]]:
    assert fit.scene is not None
    coordinates = fit.window.wrap(fit.window.from_unit(fit.scene.unit(places)))
    return list(map(tuple, coordinates.tolist()))
