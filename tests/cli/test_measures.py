import io
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from goldvol.cli import main
from goldvol.files.daily import read_daily
from goldvol.files.prices import read_prices
from goldvol.measures.realized import realized_measures

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
OPTIONS = pd.read_csv(INPUTS / "options.csv", keep_default_na=False)


def run(*arguments):
    return CliRunner().invoke(main, ["measures", *map(str, arguments)])


def table(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.fixture
def market(tmp_path):
    """Write five-minute bars for sessions given as (first bar's start, last bar's end) in local time."""

    def write(sessions, minutes=5):
        spells = [
            pd.date_range(start, end, freq=f"{minutes}min", inclusive="left") for start, end in sessions
        ]
        times = spells[0].append(spells[1:])
        close = 100 * np.exp(np.random.default_rng(0).normal(0, 1e-3, len(times)).cumsum())
        pd.DataFrame({"time": times, "close": close}).to_csv(tmp_path / "market.csv", index=False)
        return tmp_path / "market.csv"

    return write


def returns_by_day(*arguments):
    return table(run(*arguments)).set_index("date")["n_returns"].to_dict()


@pytest.mark.parametrize(("file", "options"), OPTIONS.to_numpy().tolist())
def test_every_vendor_gives_the_expected_values(file, options):
    expected = pd.read_csv(INPUTS / "expected.csv")
    result = run(INPUTS / file, *options.split())
    pd.testing.assert_frame_equal(table(result)[list(expected)], expected, rtol=1e-9)
    assert "opens Sunday 18:00 and closes Friday 17:00" in result.stderr
    assert "Warning" not in result.stderr


def test_the_output_is_read_back_exactly(tmp_path):
    result = run(INPUTS / "clean.csv", "-o", tmp_path / "daily.csv")
    assert (result.exit_code, result.stdout) == (0, "")
    daily = realized_measures(read_prices(INPUTS / "clean.csv").prices)
    pd.testing.assert_frame_equal(
        read_daily(tmp_path / "daily.csv").table, daily, check_exact=True, check_freq=False
    )


def test_an_output_never_replaces_an_input(tmp_path):
    path = Path(shutil.copy(INPUTS / "clean.csv", tmp_path))
    assert "also an input" in run(path, "-o", tmp_path / "." / path.name).stderr
    assert path.read_bytes() == (INPUTS / "clean.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["kibot.txt"], "--tz"),
        (["clean.csv", "--minutes", "1"], "coarser"),
        (["expected.csv"], "one price a day"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_nothing(tmp_path, arguments, cause):
    result = run(INPUTS / arguments[0], *arguments[1:], "-o", tmp_path / "daily.csv")
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (1, "", [])
    (message,) = result.stderr.splitlines()
    assert arguments[0] in message
    assert cause in message


def test_a_bad_tick_is_warned_of(tmp_path):
    bars = pd.read_csv(INPUTS / "clean.csv")
    bars.loc[400, "close"] *= 1.1
    bars.to_csv(tmp_path / "tick.csv", index=False)
    assert "Warning: Possible bad tick at 2024-03-11" in run(tmp_path / "tick.csv").stderr


def test_a_market_that_never_closes(market):
    days = returns_by_day(market([("2024-01-03 16:55", "2024-01-10 17:00")]), "--tz", "America/New_York")
    assert days == {f"2024-01-{day:02}": 288 for day in range(4, 11)}


def test_stock_hours_with_a_half_day(market):
    closes = {"11-25": "16:00", "11-26": "16:00", "11-27": "16:00", "11-29": "13:00", "12-02": "16:00"}
    path = market([(f"2024-{day} 09:30", f"2024-{day} {close}") for day, close in closes.items()])
    assert list(returns_by_day(path, "--tz", "America/New_York").values()) == [77, 77, 77, 41, 77]
    assert list(returns_by_day(path, "--tz", "America/New_York", "--overnight").values()) == [
        77,
        78,
        78,
        42,
        78,
    ]


def test_a_lunch_break(market):
    days = pd.bdate_range("2024-03-06", "2024-03-12").strftime("%Y-%m-%d")
    hours = [("09:00", "11:30"), ("12:30", "15:00")]
    path = market([(f"{day} {start}", f"{day} {end}") for day in days for start, end in hours])
    assert returns_by_day(path, "--tz", "Asia/Tokyo") == dict.fromkeys(days, 58)


def test_a_night_session_belongs_to_the_next_trading_day(market):
    days, hour = pd.bdate_range("2024-03-05", "2024-03-13"), pd.Timedelta(hours=1)
    sessions = []
    for before, day in pairwise(days):
        sessions.append((before + 21 * hour, before + 26.5 * hour))
        sessions += [(day + 9 * hour, day + 11.5 * hour), (day + 13.5 * hour, day + 15 * hour)]
    options = ["--tz", "Asia/Shanghai", "--day-end", "15:00", "--day-zone", "Asia/Shanghai"]
    assert returns_by_day(market(sessions), *options) == dict.fromkeys(days[1:].strftime("%Y-%m-%d"), 111)


def test_a_session_that_runs_past_the_default_end_of_the_day_is_warned_of(market):
    days = pd.bdate_range("2024-02-05", "2024-02-13").strftime("%Y-%m-%d")
    arguments = [market([(f"{day} 04:00", f"{day} 20:00") for day in days]), "--tz", "America/New_York"]
    assert "--day-end" in run(*arguments).stderr
    assert "Warning" not in run(*arguments, "--day-end", "20:00").stderr
    assert returns_by_day(*arguments, "--day-end", "20:00") == dict.fromkeys(days, 191)
