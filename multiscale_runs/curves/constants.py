"""The constants of the model. docs/model.md lists them too, with their origins.

Most constants of the other modules set the effort and the precision of the search. A few do move
the score or the ridge contrast, and docs/model.md names those too.
"""

import math

# The conditions for reporting a curve.
# A log likelihood ratio above this is significant at 5%, since P(ratio ≥ 20) ≤ 1/20 under the null.
SIGNIFICANT = math.log(20)
# So many round clumps in a row are not yet a curve. Any two are on a line, and four often nearly.
FEW_CLUMPS = 4
# A curve needs length / σ above this. A normal clump has the effective length σ·√(2πe), or 4.1σ.
MIN_ASPECT = 4 * FEW_CLUMPS
# The search keeps a fit whose length / σ is above this, since it may yet grow or be joined.
BLOB_ASPECT = 12

# The shape of a curve.
# The degrees of freedom of Student's t across a curve. It is nearly normal, but resists outliers.
STUDENT_DF = 6
# The least σ, as a fraction of the window's longest side. It is one pixel of a large picture.
MIN_SCATTER = 3e-4
# A curve needs at least three points, since any two lie on a line.
FEWEST_POINTS = 3
# Vertices are about 3σ apart or more. A finer line could wind through its own points.
MIN_SEGMENT = 3
# A section is at least 10σ long. A shorter one could be fitted to a single clump.
MIN_SECTION = 10
# A section's ρ is raised to half of the mean ρ. Otherwise an empty one could join any two curves.
MIN_DENSITY = 1 / 2
# Two curves that run within 2(σ₁ + σ₂) of each other have no clear valley between them.
MIN_SEPARATION = 2

# The prior of a curve.
# Its number of points, its σ and its curvature are each log-uniform over a range of this factor.
PRIOR_RANGE = 1000
# Or its log σ and log ρ are normal about those of another curve, with this standard deviation.
SIMILARITY_SD = 0.3
# This is the prior probability that it has any corner, and also that it is clustered.
PRIOR_RARE = 1 / 20
# This is the prior probability that an end is where the window cuts the curve off.
PRIOR_CUT = 1 / 5
# Where a line is straight, its curvature varies with this fraction of the usual variance.
STRAIGHT_VARIANCE = 0.01

# The background.
# Each kernel's bandwidth is this many times that of the next.
KERNEL_RATIO = 2
# The prior on the mixture's weights has the weight of this many points.
PRIOR_POINTS = 1
