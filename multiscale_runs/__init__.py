"""The multiscale significant-runs test of Arias-Castro, Donoho and Huo (2006).

Read `paper` first: it is the whole test, in one short file. The folders are floors, and each
imports only from those below: `engine`, `families`, `methods`, `nulls`, `inputs`, `analysis`,
`estimation`, `decision`, `finding`, then `io`, `view` and `conformance`, and `cli` on top.
docs/design.md is the map.

Only the names in `__all__` are public. `__init__.pyi` says where each is defined. They are imported
on first use, so that the command can start before its libraries have loaded.

Examples
--------
>>> import multiscale_runs as msr
>>> points = msr.simulate.filament(1024, "line", on_curve=100, rng=0)
>>> msr.detect(points).reject
True
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("__version__")
