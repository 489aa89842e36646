"""A HAR regression's coefficients with ordinary and Newey-West t-statistics."""

import pandas as pd

from goldvol.models.design import newey_west_lags
from goldvol.models.har import HarFit


def coefficient_table(fit: HarFit, horizon: int) -> pd.DataFrame:
    """``term, coefficient, t, t_newey_west``; each t-statistic tests a coefficient of zero."""
    robust = fit.regression(hac_lags=newey_west_lags(len(fit.training.y), horizon))
    columns = {"coefficient": fit.params, "t": fit.regression().tvalues, "t_newey_west": robust.tvalues}
    return pd.DataFrame(columns).rename_axis("term").reset_index()
