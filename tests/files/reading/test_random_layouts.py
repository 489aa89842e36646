"""Random values written in random layouts must come back exactly, and damaged files must never crash."""

import csv
import gzip
import io
import random
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from goldvol.errors import DataWarning, InputError
from goldvol.files.daily import read_daily
from goldvol.files.prices import read_prices

SEEDS = range(80)
DATES = ["%Y-%m-%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%Y", "%b %d, %Y"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.000", "%I:%M %p", "%H%M%S"]
ZONES = ["UTC", "America/New_York", "Europe/Berlin", "Asia/Kolkata", "Asia/Shanghai"]


def number_writer(rng, digits):
    decimal, group = rng.choice([(".", ""), (".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")])
    return lambda value: f"{value:,.{digits}f}".translate({ord(","): group, ord("."): decimal})


def dress(rng, columns, header):
    """The bytes of a file that holds `columns`, with everything else left to chance."""
    names = list(columns)
    if header:
        rng.shuffle(names)
    rows = [list(row) for row in zip(*(columns[name] for name in names), strict=True)]
    rows += rng.sample(rows, rng.choice([0, 3]))
    rng.choice([lambda rows: None, list.reverse, rng.shuffle])(rows)
    for _ in range(rng.choice([0, 2])):
        rows.insert(rng.randrange(len(rows)), rng.choice([[], [""] * len(names)]))
    case = rng.choice([str, str.upper, str.lower, " {} ".format])
    title = rng.choice([[], [["Gold futures"], []], [["Exported", "2024-12-01"], ["Prix en €"]]])
    footer = rng.choice([[], [[], ["Source: a vendor, 2024"]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
    ).writerows(title + [list(map(case, names))] * header + rows + footer)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return rng.choice([bytes, bytes, gzip.compress])(content)


def random_prices(seed):
    """A file, the options that it needs, and the prices in it."""
    rng, noise = random.Random(seed), np.random.default_rng(seed)
    bar = pd.Timedelta(minutes=rng.choice([1, 5, 15]))
    # The 13th and later settle the order of day and month. These months have no autumn change of clocks.
    first = pd.Timestamp(f"{rng.randint(2002, 2024)}-{rng.randint(1, 9)}-{rng.randint(14, 24)}", tz="UTC")
    ends = pd.date_range(first, periods=300, freq=bar).delete(range(100, 140))
    digits = rng.choice([2, 4])
    close = (rng.choice([45, 990, 2100, 65000]) * np.exp(np.cumsum(noise.normal(0, 2e-3, len(ends))))).round(
        digits
    )
    options = {"stamp": rng.choice(["start", "end"])}
    zone, style = rng.choice(ZONES), rng.choice(["epoch", "offset", "joined", "split"])
    stamps = (ends - bar * int(options["stamp"] == "start")).tz_convert(zone)
    if style == "epoch":
        columns = {"Timestamp": stamps.as_unit(rng.choice(["s", "ms", "us", "ns"])).asi8}
    elif style == "offset":
        columns = {"Datetime": stamps.strftime(rng.choice(["%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y %H:%M GMT%z"]))}
    else:
        date, clock = stamps.strftime(rng.choice(DATES[:6])), stamps.strftime(rng.choice(CLOCKS))
        columns = {"Date": date, "Time": clock} if style == "split" else {"Time": date + " " + clock}
        options["tz"] = zone

    write, opens, whole_bars = number_writer(rng, digits), np.r_[close[0], close[:-1]], rng.random() < 0.7
    if whole_bars:
        high, low = np.maximum(opens, close) * 1.001, np.minimum(opens, close) * 0.999
        columns |= {"Open": map(write, opens), "High": map(write, high), "Low": map(write, low)}
    columns[rng.choice(["Close", "Last", "Price", "Dernier"])] = map(write, close)
    if rng.random() < 0.7:
        columns["Volume"] = noise.integers(2, 5000, len(ends))
    if rng.random() < 0.3:
        columns = {"Symbol": ["GC=F"] * len(ends)} | columns
    return dress(rng, columns, header=rng.random() < 0.7), options, pd.Series(close, ends)


@pytest.mark.parametrize("seed", SEEDS)
def test_prices_come_back(save, seed):
    content, options, prices = random_prices(seed)
    read = read_prices(save(content), **options).prices
    assert list(read.index) == list(prices.index)
    assert read.tolist() == prices.tolist()


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_daily_values_come_back(save, seed):
    rng, noise = random.Random(seed), np.random.default_rng(seed)
    days = pd.bdate_range(f"{rng.randint(1990, 2024)}-01-01", periods=60)
    values = {
        "rv": noise.lognormal(size=60).round(5),
        "ret": noise.normal(size=60).round(5),
        "volume": noise.integers(1, 10**6, 60),
        "open_interest": np.where(noise.random(60) < 0.1, np.nan, noise.integers(1, 10**6, 60)),
    }
    write, missing = number_writer(rng, 5), rng.choice(["", ".", "-", "NA"])
    columns = {
        name: [missing if np.isnan(x) else write(x) for x in series] for name, series in values.items()
    }
    columns["Date"] = days.strftime(rng.choice([*DATES, "%m/%d/%y", "%Y-%m-%d 00:00:00"]))
    table = read_daily(save(dress(rng, columns, header=True))).table
    assert list(table.index) == list(days)
    np.testing.assert_array_equal(table[list(values)], pd.DataFrame(values))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_a_damaged_file_is_refused_or_gives_usable_prices(save, seed):
    content, options, _ = random_prices(seed)
    rng, damaged = random.Random(seed), bytearray(content[: random.Random(seed).choice([90, 300, 10**6])])
    for _ in range(rng.randint(1, 4)):
        position = rng.randrange(min(len(damaged), rng.choice([150, 10**6])))
        damaged[position : position + rng.randint(0, 3)] = rng.choice([b"", b'"', b",", b"\n", b"\xff", b"9"])
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=DataWarning):
        prices = read_prices(save(bytes(damaged)), **options).prices
        assert prices.index.is_monotonic_increasing
        assert prices.index.is_unique
        assert (prices > 0).all()
