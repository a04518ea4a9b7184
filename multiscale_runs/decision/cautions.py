"""The warnings: for each kind of `Sign`, a sentence with its cause and its remedy."""

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import listed, plural
from multiscale_runs.estimation.sign import Sign

HIGH_LATITUDE = 30  # at this latitude, in degrees, the sphere alone makes a gradient of 15%
NEAR = 4  # correlation within this many pixels is more likely from smoothing than from a gradient
NAMED = 5  # the most rows that one warning names

LOCAL = "To keep such unevenness in the null, use find, or background='local' (--background local)."
LOCAL_IMAGE = "Use find, or background='local' (--background local)."
PREPARE = "Use find, or prepare_image (--prepare)."

SENTENCES = {
    # checks.data
    "family": "{text}",
    "too few": "There are too few points for any rejection: a significant strip needs {needed}, so "
    "no run of these {n} can be longer than {longest}. Get more points, or lower the thresholds.",
    "split field": "The points fill only part of the window: {name} looks like a longitude, in a "
    "field that is split where it jumps by 360. The test takes the gap as empty sky. Use "
    "equal_area (--equal-area), which joins the two parts.",
    "outside": "{outside:,} points lie where the background is empty, so it does not describe "
    "them. Check its coordinates and, for a map, that its first row is the lowest y.",
    "repeats": "Many points are repeated: {repeated:,} of {n:,}, with up to {most:,} at one place. "
    "Each copy counts, so they make strips significant without any curve. Drop the duplicates if "
    "they are one object, or placeholders.",
    "rounded": "The coordinates are rounded ({rounded}), coarsely enough that the rows of the "
    "lattice can make runs. To simulate with the same rounding, use rounding={option} ({flags}).",
    "flat box": "The points' bounding box is about {times:,.0f} times as {shape}, and is searched "
    "as a square. If both coordinates have the same unit, the points may themselves be one line. "
    "A window (--window) that is as large as the observed region settles that.",
    # checks.homogeneity
    "void": "The points fill only part of the window: at least {empty:.0%} of it is empty. That "
    "crowds the rest, which can give a long run without any curve. Give the region that was "
    "really observed as the window {past_void}",
    "gradient": "The density has a broad gradient. The denser part can give a long run without any "
    "curve. {past_gradient}",
    "clumps": "The points off the {it} are clumped, at about 1/{side} of the window's side. A "
    "chain of clumps makes a run without any {it}. {past_clumps}",
    # checks.whiteness
    "missing": "{missing:,} of {size:,} pixels have no finite value, and count as background.",
    "one value": f"Most of the image has one value, so its noise is unknown. {PREPARE}",
    "filled": "{filled:,} pixels are filled with one value, or saturated. The edge of such a "
    f"region can give a long run without any curve. {PREPARE}",
    "stars": "The image has stars or other compact spots. A run can go from one to the next "
    f"without any curve. {PREPARE}",
    "faint stars": f"There are stars, and the faintest cannot be masked. {LOCAL_IMAGE}",
    "correlated": "The noise is not white: sums of {side} by {side} pixels vary {times:.2f} times "
    "too much. {cause} can then give a long run without any curve. {past_correlation}",
    "uneven noise": "The noise is stronger in some parts of the image than in others. That can "
    f"give a long run without any curve. {PREPARE}",
    "skewed": "The noise is skewed, as that of small counts is. That can give a long run without "
    f"any curve. {PREPARE}",
    # estimation.shape
    "edge": "It lies along an edge of the window, where surveys often pile up points that "
    "belong just outside. Look at the picture. To search past it, leave out that margin.",
    "stubby": "The run may cross one dense blob and not follow a curve: its points fill a stretch "
    "not much longer than it is wide. Look at the picture. To search past a blob, cut it out of "
    "the window (--polygon) or put it in the background.{past_blob}",
    "beside": "It runs along a curve that was found before, and may be the fringe of that one.",
    "no ridge": "The run passes its test, but its fit is not clearly denser than the ground on "
    "both its sides. It may follow the edge of a dense region. Look at the picture.",
    "like clumps": "The run passes its test, but clumps describe its points much better than a "
    "curve does. Look at the picture.",
    "spike": "It fades with the distance from the bright star at ({x:.0f}, {y:.0f}), as a "
    "diffraction spike does, and is not counted as a curve. To search past such spikes, mask them "
    "(--mask).",
    "offsets": "The image's {noun}s differ in level, as those of a scanning instrument do. So a "
    "line along one is not counted as a curve. To level them, subtract np.nanmedian(image, "
    "axis={axis}, keepdims=True).",
    "narrow": "The run may cross a curve or a clump, and not follow a sheet: its points {shape}. "
    "Look at the picture. For a curve, use the family 'space'.",
}


def worded(sign: Sign, study: Study) -> str:
    return SENTENCES[sign.kind].format(**_remedies(study), **sign.facts, **_phrases(sign, study))


def strays(far: pd.Series) -> str:
    """The warning about the rows that `find` has set aside, for which `far` is True."""
    labels = far.index[far.to_numpy()].tolist()
    more = [f"{len(labels) - NAMED:,} more"] * (len(labels) > NAMED)
    return (
        f"Set aside {plural(len(labels), 'stray row')} far from all the others, with the label -1: "
        f"{listed([*map(repr, labels[:NAMED]), *more])}. To search every row, give a window "
        "(--window)."
    )


def _remedies(study: Study) -> dict[str, str]:
    """The remedies that the sentences offer. They depend on the data and on the test."""
    window, flat = study.cloud.window.stated, len(study.cloud.names) == 2
    can_be_local, is_local = study.family.takes_local, study.settings.background.kind == "local"
    gradient = "Use find, background='smooth' (--background smooth), or your own background."
    if not window.equal_area and HIGH_LATITUDE < np.abs(window.bounds[2:]).max() <= 90:
        gradient += " If these are longitude and latitude, use equal_area."
    elsewhere = (
        "Use find." if study.family.finds == "curve" else "Test a part in which they are even."
    )
    void = "(--window or --polygon), or as a background of random points. If that is unknown, use "
    return {
        "it": study.family.finds,
        "past_void": f"{void}find." if flat else "(--window).",
        "past_gradient": gradient if flat else "Test a part of the window in which it is even.",
        "past_clumps": LOCAL if can_be_local else elsewhere,
        "past_blob": f" {LOCAL}" if can_be_local and not is_local else "",
        "past_correlation": PREPARE if is_local else LOCAL_IMAGE,
    }


def _phrases(sign: Sign, study: Study) -> dict[str, str]:
    """The parts of a sentence that depend on the sign's facts."""
    facts = sign.facts
    match sign.kind:
        case "correlated":
            near = facts["side"] <= NEAR
            return {"cause": "Smoothing or stars" if near else "A gradient, stars or smoothing"}
        case "narrow":
            thin = facts["along_a_curve"]
            return {"shape": "lie along a curve" if thin else "are hardly broader than thick"}
        case "flat box":
            return {"shape": "wide as it is high" if facts["wide"] else "high as it is wide"}
        case "rounded":
            steps = facts["steps"]
            named = zip(study.cloud.names, steps, strict=True)
            given = [f"{step:g}" for step in (steps[:1] if np.ptp(steps) == 0 else steps)]
            return {
                "rounded": " and ".join(f"{name} to {step:g}" for name, step in named if step),
                "option": given[0] if len(given) == 1 else f"({', '.join(given)})",
                "flags": " ".join(f"--rounding {step}" for step in given),
            }
    return {}
