"""One model of a cloud: curves, and a background of clumps. docs/model.md explains it.

The strips say where to look, and this model says what is there. It knows points, a window and
first guesses, but nothing of strips, p-values or the user's units. Read it in this order:

    constants   every number that decides what is true
    field       the points and their window, in one frame of coordinates
    curve       a line, its scatter and its points along it; its intensity at a point
    background  the density of the points that lie on no curve
    fit         one round of EM, which also gives a curve's cost; `smoothing` fits the line
    score       the gain of a curve: its log likelihood ratio, less its cost
    search      keeps any of the `guesses` and `changes` that raise the gain
    labels, network   what the user is given
"""
