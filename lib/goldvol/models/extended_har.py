"""HAR with calendar effects, leverage, and less trust in a badly measured day."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from goldvol.errors import InputError
from goldvol.models.base import Fit, Floats, Forecast, column_arrays, require_positive
from goldvol.models.calendar_effects import CalendarEffects
from goldvol.models.design import Term, cascade
from goldvol.models.har import Har, HarFit

LAGS = (1, 5, 22)


@dataclass(frozen=True, kw_only=True)
class ExtendedHar:
    r"""The log HAR model on 1, 5 and 22 days, with any of three additions.

    Parameters
    ----------
    calendar
        Divide RV by its `CalendarEffects`, forecast what is left, and multiply by the factors of the days
        ahead. The holidays and payroll days are American.
    leverage
        Add :math:`\min(r_t^{(k)}, 0) / \sqrt{RV_t^{(22)}}` for the mean returns of 1, 5 and 22 days,
        after Corsi and Renò (2012).
    quarticity
        Add :math:`(\sqrt{RQ_t} / RV_t) \log(RV_t / RV_t^{(22)})`, so that a noisy reading can count for less.
        This carries the HARQ model of Bollerslev, Patton and Quaedvlieg (2016) over to logarithms.

    Examples
    --------
    >>> import goldvol
    >>> wti = goldvol.load("wti").loc["2012":"2015"]
    >>> ExtendedHar(leverage=True).fit(wti).har.params.index[-3:].tolist()
    ['fall_1', 'fall_5', 'fall_22']
    """

    calendar: bool = False
    leverage: bool = False
    quarticity: bool = False

    block = 1000

    @property
    def columns(self) -> tuple[str, ...]:
        return ("rv", *["ret"] * self.leverage, *["rq"] * self.quarticity)

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "ExtendedHarFit":
        """Estimate the calendar effects, if any, and then the regression, both on `history`."""
        effects = CalendarEffects.estimate(history) if self.calendar else None
        table = self.regressors(history, effects)
        har = Har((*cascade(lags=LAGS), *map(Term, table.columns[1:])))
        return ExtendedHarFit(self, effects, har.fit(table, horizon), horizon)

    def regressors(self, history: pd.DataFrame, effects: CalendarEffects | None) -> pd.DataFrame:
        """Each day's `rv`, net of the calendar, and its further regressors."""
        if history.empty:
            raise InputError("A forecast needs at least one day of history.")
        series = column_arrays(history, self.columns)
        require_positive(series["rv"], "rv", history.index)
        rv = series["rv"] / effects.factors(history.index) if effects else series["rv"]
        month, columns = _mean_so_far(rv, LAGS[-1]), {"rv": rv}
        if self.leverage:
            for days in LAGS:
                columns[f"fall_{days}"] = np.minimum(_mean_so_far(series["ret"], days), 0) / np.sqrt(month)
        if self.quarticity:
            require_positive(series["rq"], "rq", history.index)
            columns["noisy_news"] = np.sqrt(series["rq"]) / series["rv"] * np.log(rv / month)
        return pd.DataFrame(np.column_stack(list(columns.values())), history.index, list(columns))


@dataclass(frozen=True)
class ExtendedHarFit:
    """The calendar effects, if the model has them, and the regression for RV net of them."""

    model: ExtendedHar
    effects: CalendarEffects | None
    har: HarFit
    horizon: int

    def forecast(self, history: pd.DataFrame) -> Forecast:
        """The regression's forecast, times the mean calendar factor of the days ahead."""
        net = self.har.forecast(self.model.regressors(history.iloc[-LAGS[-1] :], self.effects))
        if self.effects is None:
            return net
        factor = self.effects.ahead(history.index, self.horizon)
        shift, density = math.log(factor), net.log_density
        shifted = None if density is None else lambda value: density(value - shift)
        return Forecast(factor * net.variance, net.log_mean + shift, net.log_variance, shifted, net.flag)


def _mean_so_far(values: Floats, days: int) -> Floats:
    """The mean of the last `days` values. The first rows, which the regression skips, have fewer."""
    sums = np.convolve(values, np.ones(days))[: len(values)]
    return sums / np.minimum(np.arange(1, len(values) + 1), days)
