"""Draw the pictures of docs/families.md and docs/heaviest.md.

Run: python docs/examples/family_pictures.py docs/images
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import multiscale_runs as msr
from multiscale_runs.simulate import filament, holder_curve, image, sheet

EXAMPLES = {
    "heaviest": (filament(1024, "sine", on_curve=110, thickness=0.02, rng=0), "graph"),
    "planar": (filament(1024, "circle", on_curve=200, rng=0), "planar"),
    "rough": (filament(1024, holder_curve(0.5, 1, rng=0), on_curve=220, rng=0), "rough"),
    "parabolic": (filament(1024, "arc", on_curve=50, rng=0), "parabolic"),
    "oriented": (filament(1024, "bow", on_curve=25, directed=True, rng=0), "oriented"),
    "space": (filament(1024, "helix", on_curve=90, rng=0), "space"),
    "surface": (sheet(1024, on_curve=200, thickness=0.005, rng=0), "surface"),
    "image": (image((256, 256), "bow", amplitude=1.5, rng=0), "image"),
}


def main(folder: str) -> None:
    for name, (data, family) in EXAMPLES.items():
        method = "heaviest" if name in ("heaviest", "rough") else "longest"
        result = msr.detect(data, family=family, method=method, n_resamples=99)
        planes = [(0, 1), (0, 2)] if family in ("space", "surface") else [(0, 1)]
        figure = Figure(figsize=(6 * len(planes), 6.2), layout="constrained")
        for place, plane in enumerate(planes, 1):
            projection = "3d" if (family, place) == ("surface", 1) else None
            ax = figure.add_subplot(1, len(planes), place, projection=projection)
            msr.view.plot_result(result, ax, plane=plane)
        figure.savefig(Path(folder, f"{name}.png"), dpi=75)


if __name__ == "__main__":
    main(*sys.argv[1:])
