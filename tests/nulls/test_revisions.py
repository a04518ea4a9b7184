"""A cached simulation is used only while the code would give the same numbers again.

revisions.json holds what each kind of null gave under each cache key. If a change alters those
numbers, give the affected family, method or background the next revision in `REVISIONS`, and run
this file as a script. That adds the new keys, and never rewrites an old one.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
import shapely

import multiscale_runs as msr
from multiscale_runs.families import FAMILIES
from multiscale_runs.methods import METHODS

RECORD = Path(__file__).with_name("revisions.json")
RAW = np.random.PCG64(0).random_raw((600, 3)) / 2**64
POINTS = RAW[:100, :2]
DATA = {
    "oriented": RAW[:100],
    "space": RAW[:100],
    "surface": RAW[:100],
    "image": RAW[:512, :2].reshape(32, 32),
}
KINDS = {
    "bounding box": (POINTS * 7, {}),
    "rounding": (POINTS.round(1), {"rounding": 0.1}),
    "polygon": (POINTS, {"window": shapely.Polygon([(0, 0), (2, 0), (0, 2)])}),
    "smooth": (POINTS, {"background": "smooth"}),
    "local": (POINTS, {"background": "local"}),
    "local image": (DATA["image"], {"background": "local", "family": "image"}),
    "cap": (POINTS * [360, 10] + [0, 80], {"equal_area": True, "family": "planar"}),
    "density": (POINTS, {"background": lambda x, y: 1 + x}),
    "map": (POINTS, {"background": np.arange(1.0, 10).reshape(3, 3)}),
    "catalogue": (POINTS, {"background": RAW[:, 1:]}),
}
NULLS = {
    f"{name}, {method}": (data, {**options, "method": method})
    for name, (data, options) in (
        {name: (DATA.get(name, POINTS), {"family": name}) for name in FAMILIES} | KINDS
    ).items()
    for method, able in METHODS.items()
    if able.families is None or options.get("family", "graph") in able.families
}


def simulate(name):
    """The null's revision, and a digest of its first clouds' significant strips and statistics."""
    data, options = NULLS[name]
    null = msr.detect(data, n_resamples=1, level=0.5, **options)._outcome.null
    # Lengths are coarse, so the lowered threshold and the strips make a small change show.
    settings = null.settings.with_threshold(max(0, null.settings.count_threshold - 2))
    seen = []
    for replicate in range(2):
        search = settings.search(null.grid(replicate))
        finest = list(search.classes.values())[-1]
        seen += [null.statistic(replicate), search.statistic, finest.strips.to_numpy().tolist()]
    return str(null.cache_key["revision"]), hashlib.sha256(repr(seen).encode()).hexdigest()[:16]


@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
@pytest.mark.parametrize("name", NULLS)
def test_a_revision_always_gives_the_same_numbers(name):
    revision, digest = simulate(name)
    recorded = json.loads(RECORD.read_text()).get(name, {})
    assert revision in recorded, f"Record revision {revision} of {name}; see this file's docstring."
    assert revision == max(recorded, key=int), "A revision may not go back."
    assert digest == recorded[revision], "Old caches are stale now; see this file's docstring."


if __name__ == "__main__":
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    for name in NULLS:
        record.setdefault(name, {}).setdefault(*simulate(name))
    RECORD.write_text(json.dumps(record, indent=1) + "\n")
