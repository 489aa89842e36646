"""The raw series in the user's cache. They belong to their vendors, and are never written anywhere."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from goldvol.files.prices import read_prices
from goldvol.files.sources import Source, list_sources

NEW_YORK = "America/New_York"
DAY_END = pd.Timedelta(hours=17)


@dataclass(frozen=True)
class Feed:
    """One vendor's prices of a market, on a UTC index of bar ends, and the rows dropped, by reason."""

    prices: pd.Series
    bar_minutes: int
    dropped: Counter[str]


def feeds(market: str) -> list[Feed]:
    """The feeds that together cover "gold", "wti" or "sp500", in order of time."""
    by_vendor: dict[str, list[Source]] = {}
    for source in list_sources(market):
        by_vendor.setdefault(source.vendor, []).append(source)
    return [_feed(sources) for sources in by_vendor.values()]


def trading_day_span(first: object, last: object) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The moments after which the day `first` begins and at which the day `last` ends."""
    begins, ends = pd.Timestamp(first) - pd.Timedelta(days=1), pd.Timestamp(last)
    return (begins + DAY_END).tz_localize(NEW_YORK), (ends + DAY_END).tz_localize(NEW_YORK)


def commodity_futures() -> pd.DataFrame:
    """Stooq's daily table, with columns by field and symbol."""
    return _daily("commodity_futures", header=[0, 1])


def sp500_futures() -> pd.DataFrame:
    """The E-mini's daily table."""
    return _daily("sp500_futures")


def vix() -> pd.Series:
    """The daily close of VIX."""
    return _daily("vix")["CLOSE"]


def five_year_yield() -> pd.Series:
    """The daily 5-year Treasury yield in percent, empty on holidays."""
    return _daily("yield")["DGS5"]


def _daily(series: str, header: int | list[int] = 0) -> pd.DataFrame:
    (source,) = list_sources(series)
    return pd.read_csv(source.path, header=header, index_col=0, parse_dates=True).rename_axis("date")


def _feed(sources: list[Source]) -> Feed:
    files = [read_prices(source.path, tz=source.zone, stamp=source.stamp) for source in sources]
    prices = pd.concat(file.prices for file in files)
    if sources[0].days:
        begins, ends = trading_day_span(*sources[0].days)
        prices = prices[(prices.index > begins) & (prices.index <= ends)]
    dropped = sum((Counter(file.dropped) for file in files), Counter[str]())
    return Feed(prices, files[0].bar // pd.Timedelta(minutes=1), dropped)
