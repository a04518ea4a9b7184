"""The network of some fitted curves, in the user's units."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import networkx as nx
import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves.network import network_of
from multiscale_runs.estimation.estimate import Estimate


def measured_network(fits: Sequence[Estimate], numbers: Ints, alongs: Floats) -> nx.MultiGraph[int]:
    """See `Result.network`. The fits share one scene. Surfaces have no network.

    `numbers` and `alongs` give each row's curve, and its arc length there in the scene.
    """
    curves = [fit.curve for fit in fits if fit.curve]
    network = network_of(curves)
    for node in network.nodes.values():
        (node["pos"],) = _in_users_units(fits[0], node["pos"][np.newaxis])
    for edge in network.edges.values():
        fit, curve = fits[edge["curve"]], curves[edge["curve"]]
        start, stop = edge.pop("start"), edge.pop("stop")
        along = alongs[numbers == edge["curve"]]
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
