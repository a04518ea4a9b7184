"""What every floor uses: names for arrays, errors, the checks of single options, and wording."""

from multiscale_runs.basics.arrays import TINY, Floats, Ints, Mask
from multiscale_runs.basics.checks import (
    DataWarning,
    InputError,
    Seed,
    generator,
    number,
    real,
    require,
    whole_number,
)
from multiscale_runs.basics.words import axis_names, listed, plural, rounded_up
