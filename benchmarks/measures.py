"""All daily measures from 3.5 million simulated one-minute prices, beside a plain pandas groupby."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from goldvol.measures.realized import realized_measures

PRICES = 3_500_000
ZONE = "America/New_York"


def simulated_prices() -> pd.Series:
    """A random walk that trades from 18:00 to 17:00, five days a week."""
    minutes = pd.date_range("2010-01-03 18:01", periods=int(1.5 * PRICES), freq="min")
    session = minutes + pd.Timedelta(hours=6, minutes=-1)
    times = minutes[(session.day_of_week < 5) & (session.hour < 23)][:PRICES]
    steps = np.random.default_rng(0).normal(0, 0.00025, PRICES)
    return pd.Series(1500 * np.exp(steps.cumsum()), times.tz_localize(ZONE).tz_convert("UTC"))


def plain_pandas(prices: pd.Series) -> pd.DataFrame:
    """Nine of the twenty columns, written the usual way, with no check of the input."""
    marks = prices.resample("5min", closed="right", label="right").last().dropna()
    local = marks.index.tz_convert(ZONE).tz_localize(None)
    days = (local + pd.Timedelta(hours=7, minutes=-1)).normalize()

    def measures(day: pd.Series) -> pd.Series:
        r = 100 * np.log(day).diff().dropna()
        a, m, rv = r.abs(), len(r), (r**2).sum()
        return pd.Series(
            {
                "rv": rv,
                "bv": np.pi / 2 * (a * a.shift()).sum(),
                "medrv": 1.4193583 * m / (m - 2) * (a.rolling(3).median() ** 2).sum(),
                "tq": 1.7434721 * m**2 / (m - 2) * ((a * a.shift() * a.shift(2)) ** (4 / 3)).sum(),
                "rq": m / 3 * (r**4).sum(),
                "rs_down": (r[r < 0] ** 2).sum(),
                "rs_up": (r[r > 0] ** 2).sum(),
                "rsk": np.sqrt(m) * (r**3).sum() / rv**1.5,
                "rku": m * (r**4).sum() / rv**2,
            }
        )

    return marks.groupby(days).apply(measures).unstack()


def timed(job: Callable[[pd.Series], pd.DataFrame], prices: pd.Series) -> tuple[pd.DataFrame, float]:
    """The result and the least processor time of three runs."""
    seconds = []
    for _ in range(3):
        began = time.process_time()
        result = job(prices)
        seconds.append(time.process_time() - began)
    return result, min(seconds)


def main() -> None:
    prices = simulated_prices()
    ours, our_seconds = timed(realized_measures, prices)
    plain, plain_seconds = timed(plain_pandas, prices)
    np.testing.assert_allclose(ours[plain.columns], plain.loc[ours.index], rtol=1e-6)
    print(f"{len(prices):,} simulated one-minute prices, {len(ours):,} days; the common columns agree")
    print(f"{'':20}{'columns':>10}{'seconds':>10}{'vs pandas':>12}")
    for name, table, seconds in (("pandas groupby", plain, plain_seconds), ("goldvol", ours, our_seconds)):
        print(f"{name:20}{table.shape[1]:10}{seconds:10.2f}{seconds / plain_seconds:12.2f}")


if __name__ == "__main__":
    main()
