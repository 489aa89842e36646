"""A HAR regression's coefficients with ordinary and Newey-West t-statistics."""

import numpy as np
import pandas as pd

from goldvol.evaluation.comparison import newey_west_lags
from goldvol.models.har import HarFit


def coefficient_table(fit: HarFit, horizon: int) -> pd.DataFrame:
    """``term, coefficient, t, t_newey_west``; each t-statistic tests a coefficient of zero."""
    robust = fit.regression(hac_lags=newey_west_lags(len(fit.training.y), horizon))
    return pd.DataFrame(
        {
            "term": fit.training.labels,
            "coefficient": np.asarray(fit.params),
            "t": np.asarray(fit.regression().tvalues),
            "t_newey_west": np.asarray(robust.tvalues),
        }
    )
