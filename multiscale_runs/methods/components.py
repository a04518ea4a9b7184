"""The connected components of a significance graph, found from its (m, 2) array of edges.

A run lies within one component, so a search or a picture can take the components one at a time.
"""

import numpy as np

from multiscale_runs.basics import Ints


def component_labels(size: int, edges: Ints) -> Ints:
    """Label each of `size` strips with the number of its weakly connected component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if len(edges) == 0:
        return np.arange(size)
    adjacency = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(size, size))
    return connected_components(adjacency, directed=False)[1]


def edges_among(chosen: Ints, size: int, edges: Ints) -> Ints:
    """The edges of the subgraph on the `chosen` strips, as pairs of positions in `chosen`."""
    position = np.full(size, -1)
    position[chosen] = np.arange(len(chosen))
    renumbered = position[edges]
    return renumbered[(renumbered >= 0).all(axis=1)]
