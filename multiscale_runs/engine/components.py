"""The connected parts of a graph that is still a list of edges."""

import numpy as np

from multiscale_runs.basics import Ints


def component_labels(size: int, edges: Ints) -> Ints:
    """Number the weakly connected components among `size` strips, and give each strip's."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if len(edges) == 0:
        return np.arange(size)
    adjacency = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(size, size))
    return connected_components(adjacency, directed=False)[1]


def edges_among(chosen: Ints, size: int, edges: Ints) -> Ints:
    """The edges between the `chosen` of `size` strips, as positions among the chosen."""
    position = np.full(size, -1)
    position[chosen] = np.arange(len(chosen))
    renumbered = position[edges]
    return renumbered[(renumbered >= 0).all(axis=1)]
