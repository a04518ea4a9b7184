"""The numbers of the model. docs/model.md has the same table.

The other modules have numbers too, but those only say how hard the search tries.
"""

import math

# What is reported.
PLAIN = math.log(20)  # the least gain: a Bayes factor of 20, which is 1 / 0.05
SLENDER = 20  # the least length / scatter. A row of five round clumps that touch has about that.
STUBBY = 12  # the same for a curve that a test has passed: three such clumps

# A curve.
TAILS = 6  # degrees of freedom of Student's law across it: near normal, but proof against outliers
FINEST = 3e-4  # the least scatter, in sides of the window: a pixel of a large picture
FEWEST_POINTS = 3  # two points lie on a line, whatever they are
SEGMENT = 3  # scatters between vertices, at least: a finer line could wind through its own points
STRETCH = 10  # scatters over which its density and its scatter stay alike: 2½ round clumps
FAINTEST = 1 / 2  # of its mean density, in any stretch: a curve has no gaps, or any two would join
APART = (
    2  # times the sum of their scatters. Two that mostly run closer have no valley between them.
)
SCALES = 1000  # a priori, its points, scatter and curvature are log-uniform over such a factor
ALIKE = 0.3  # or else its log scatter and log density are within about so much of another curve's
RARE = 1 / 20  # the prior chance that it has any corner, and that it is patchy

# The background.
KERNEL_RATIO = 2  # between the size of one kernel and that of the next
PRIOR_POINTS = 1  # the prior on the kernels' weights counts for so many points
