"""A check that returns and a realized measure are in the same units."""

import warnings

from goldvol.errors import DataWarning
from goldvol.measures.units import PLAUSIBLE_RATIO as PLAUSIBLE_RATIO
from goldvol.measures.units import unit_doubt
from goldvol.models.days import Floats


def warn_if_units_differ(returns: Floats, measure: Floats, name: str = "rv") -> None:
    if doubt := unit_doubt(returns, measure, name):
        warnings.warn(doubt, DataWarning, stacklevel=3)
