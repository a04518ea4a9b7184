"""Is the thing that was found a curve or a sheet? Or is it a blob, or the window's edge?"""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import TINY, Floats
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.decision.fitting.curve import Curve
from multiscale_runs.decision.fitting.lines import evenly
from multiscale_runs.decision.fitting.tracing import PRICE_OF_SURPRISE

KINDS = ("edge", "tall strips", "stubby", "skirt")  # of the signs about a curve

# These were chosen on simulated blobs, curves and sheets, with the public sets in view.
EDGE, EDGE_PIXELS = 0.03, 16  # the margin: of the window, and in an image no more than so many
STUBBY = 12  # deviations of length, which three round clumps fill
TALL = 4  # times as tall as wide. Such strips cut a round blob into many slices.
BLOB = 6  # thicknesses of those strips: a shorter run may lie within one blob
WHOLE_CLUMP = 3  # times the radius that holds half of a normal clump: that holds 99.8%
SPOTS = 8  # along a piece of the line, to see whether it comes so near
HUGGING, MOSTLY = 3.0, 0.6  # deviations from a band, and a share of the length

# A sheet is judged by the neighbourhoods of its members.
MOST_MEMBERS = 2000  # that are looked at
NEIGHBOURHOODS, FEWEST_NEIGHBOURS = 6, 8  # each holds a sixth of those, and at least eight
DENSEST = 0.4  # the share of the neighbourhoods that count, since chance members lie apart
ROUND_ENOUGH = 0.45  # the least ratio of a neighbourhood's two largest spreads
BROAD_ENOUGH = 1.5  # the least that the smaller of those is, in deviations of the scatter


def along_edge(study: Study, curve: Curve, margins: Floats, leeway: float) -> Sign | None:
    """A survey may pile up points on its edge. But only if it has points up to that edge.

    A route with nothing round it also lies on its bounding box, which it has made itself.
    """
    cloud = study.cloud
    if curve.window is not cloud.window or len(curve.line) == 0:
        return None
    for axis, margin in enumerate(margins):
        for side in (0, 1):
            if np.abs(curve.line[:, axis] - side).max() < margin + leeway:
                depth = np.abs(cloud.unit[~curve.members, axis] - side)
                just_inside = np.count_nonzero(np.abs(depth - 2 * margin) < margin)
                if just_inside >= margin * study.n:  # half of an even share
                    return sign("edge")
    return None


def blob(study: Study, curve: Curve) -> Sign | None:
    """A blob is hardly longer than wide, by its run or by its fit."""
    tall = study.class_at(None).strip_class.tallness
    if tall >= TALL and len(study.search.run) < BLOB * tall:
        return sign("tall strips", times=tall)
    if curve.slenderness < STUBBY or _one_clump(study, curve):
        return sign("stubby")
    return None


def _one_clump(study: Study, curve: Curve) -> bool:
    """Whether most members lie in one spot, and the line has little support away from it.

    A line can wind about within a blob, or trail out of it, and so be slender all the same.
    """
    if curve.mixture is None or curve.window is not study.cloud.window or not curve.members.any():
        return False
    members = study.cloud.unit[curve.members] * curve.clearing.scale
    centre = np.median(members, axis=0)
    radius = np.median(np.linalg.norm(members - centre, axis=1))
    if 4 * radius >= STUBBY * curve.scatter:  # an even line is four such radii long
        return False
    pieces = evenly(curve.mixture.line, SPOTS * len(curve.gains)).reshape(-1, SPOTS, len(centre))
    away = np.linalg.norm(pieces - centre, axis=-1).min(axis=1) > WHOLE_CLUMP * radius
    return bool(curve.gains[away].sum() < PRICE_OF_SURPRISE)


def narrow(study: Study, sheet: Curve) -> Sign | None:
    """Where a sheet's members are densest, a member's neighbours spread in two directions."""
    members = study.cloud.unit[sheet.members]
    members = members[np.lexsort(members.T)][:: len(members) // MOST_MEMBERS + 1]
    breadth = roundness = 0.0
    if len(members) >= FEWEST_NEIGHBOURS:
        neighbours = max(FEWEST_NEIGHBOURS, len(members) // NEIGHBOURHOODS)
        distance, nearest = cKDTree(members).query(members, neighbours)
        radius = distance[:, -1]
        groups = members[nearest[radius <= np.quantile(radius, DENSEST)]]
        centred = groups - groups.mean(axis=1, keepdims=True)
        long, broad, _ = np.linalg.svd(centred, compute_uv=False).T / math.sqrt(groups.shape[1])
        breadth, roundness = np.median(broad), np.median(broad / np.maximum(long, TINY))
    if roundness >= ROUND_ENOUGH and breadth >= BROAD_ENOUGH * sheet.scatter:
        return None
    return sign("narrow", along_a_curve=0 < roundness < ROUND_ENOUGH)


def skirt(study: Study, curve: Curve) -> Sign | None:
    """What hugs the band of an earlier curve for most of its length is a part of that curve."""
    earlier = study.settings.background.clearings
    if not earlier or curve.window is not study.cloud.window:
        return None
    widened = (replace(band, radius=band.radius + HUGGING * curve.scatter) for band in earlier)
    hugs = np.any([band.covers(curve.line) for band in widened], axis=0)
    return sign("skirt") if hugs.mean() > MOSTLY else None
