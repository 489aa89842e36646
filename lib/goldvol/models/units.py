"""A check that returns and a realized measure are in the same units."""

import warnings

import numpy as np

from goldvol.errors import DataWarning
from goldvol.models.base import Floats

# Overnight moves and noise separate the two by a factor of a few; a slip of units, by 100 or more.
PLAUSIBLE_RATIO = 15.0


def warn_if_units_differ(returns: Floats, measure: Floats, name: str = "rv") -> None:
    """Warn when the mean squared return is far from the mean of the measure."""
    usable = np.isfinite(returns) & np.isfinite(measure)
    if not usable.any() or measure[usable].mean() <= 0:
        return
    ratio = float(np.mean(returns[usable] ** 2) / measure[usable].mean())
    if not 1 / PLAUSIBLE_RATIO < ratio < PLAUSIBLE_RATIO:
        warnings.warn(
            f"ret and {name} seem to be in different units: the mean squared return is {ratio:.3g} times "
            f"the mean of {name}. Returns in percent go with variances in percent squared.",
            DataWarning,
            stacklevel=3,
        )
