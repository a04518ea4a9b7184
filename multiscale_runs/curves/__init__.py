"""A statistical model of a point pattern: curves, on a background that may be clumped.

This package fits the curves, and gives each a log Bayes factor against the background alone. It is
our own addition to the paper, and docs/model.md explains it. It is given points, a window and
initial curves, which the caller may have made from the paper's runs. It imports nothing about the
paper's strips, p-values or the user's units. Read it in this order:

    constants     the numbers that define the model
    pattern       the points and their window, in one frame of coordinates
    lines         the geometry of polylines: arc length, and the projection of points
    curve         a curve, and the intensity λ(x) of its points
    background    the density of the points that lie on no curve
    fit           one round of EM for one curve, and the curve's penalty
    smoothing     the part of the M step that fits the line, as a penalised spline
    score         the penalised log likelihood, log Bayes factors, and the ridge contrast
    initial       initial curves: short straight segments with an excess of points
    changes       proposals to extend, shorten, split or join curves
    continuation  the beam search that proposes an extension
    search        the greedy search, which accepts the proposals that raise the score
    labels        the curve to which each point belongs
    network       the graph of the curves' ends, corners, junctions and crossings

All the modules use these words and symbols:

    line      a polyline, of length L; a *segment* joins two consecutive vertices
    curve     a line, with the distribution of the points about it
    t, r      a point's arc length along a line, and its distance from the line
    σ(t)      the *scatter*: the scale of the points' distances from the line
    ρ(t)      the linear density: the expected number of points per unit of arc length
    section   one of the few equal parts of a line that each have their own σ and ρ
    band      the region within 2σ of a line; a *flank* is a like region next to it
    m         the number of directions across a curve (`across`), which is 1 in the plane
    penalty   minus the log prior probability of a curve, to the precision of its estimate
    score     a model's log likelihood, less the penalties of its curves
    log_bf    the log Bayes factor of a curve: the score with it, less the score without it

Lengths are in units of the window's longest side, and logarithms are natural.
"""
