"""One sample of each kind of input that is easy to misread, with the values that it was built from."""

import io
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from goldvol.cli import main

NY = "--tz America/New_York"
SH = "--tz Asia/Shanghai --stamp end --day-end 15:00 --day-zone Asia/Shanghai --exchange SSE"
CONTRACTS = "contract_april.txt contract_june.txt --tz UTC --stamp end"
NIGHTS = [0.685559, 0.558889, 0.588717, 0.706380, 0.775386, 0.623565]


@pytest.fixture
def run(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1] / "fixtures" / "cases")
    return lambda command: CliRunner().invoke(main, command.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "returns", "variances", "said"),
    [
        (f"taq_two_tickers.csv {NY} --symbol AAA", 77, [0.255736, 0.342452], "400 (of another symbol)"),
        (f"taq_bid_ofr.csv {NY}", 77, [0.275464, 0.341828], "the mean of 'BID' and 'OFR'"),
        (f"taq_zero_bid.csv {NY}", 77, [0.275464, 0.341828], "Warning: taq_zero_bid.csv, row 103"),
        (f"night_trading_date.csv {SH}", 69, NIGHTS, "moved to their calendar dates"),
        (f"night_calendar_date.csv {SH}", 69, NIGHTS, "days kept: 6"),
        (f"opening_minutes.csv {NY}", 77, [0.098773, 0.160893], "leaves out 88.5% of the variance"),
        (f"opening_minutes.csv {NY} --from-open", 78, [1.098740, 1.161545], "from each session's open"),
        ("two_in_index.parquet --symbol GC", 77, [0.141689, 0.163719], "156 (of another symbol)"),
        ("uuid_column.parquet", 77, [0.141689, 0.163719], "Parquet"),
        ("databento.csv.zst", 275, [0.686293, 0.690375], "GCJ4"),
        ("databento_continuous.csv --symbol GC.v.0", 275, [0.686293, 0.692391], "on 2024-03-26 to '102"),
    ],
)
def test_measures(run, arguments, returns, variances, said):
    result = run(f"measures {arguments}")
    days = pd.read_csv(io.StringIO(result.stdout))
    assert days["rv"].tolist() == pytest.approx(variances, abs=6e-7)
    assert set(days["n_returns"]) == {returns}
    assert said in result.stderr
    assert result.stderr.count("Warning") == said.count("Warning")


def test_the_front_month(run):
    result = run(f"measures {CONTRACTS} --front-month")
    days = pd.read_csv(io.StringIO(result.stdout))
    assert days["n_returns"].tolist() == [275] * 9
    assert days["rv"][3:7].tolist() == pytest.approx([0.770377, 0.680835, 0.607017, 0.572280], abs=6e-7)
    assert "on 2024-03-25 to 'contract_june.txt'" in result.stderr


def test_a_line_break_in_a_cell_costs_no_row(run):
    first = pd.read_csv(io.StringIO(run(f"measures line_break_in_cell.csv {NY}").stdout)).iloc[0]
    assert (first["n_returns"], round(first["rv"], 6)) == (77, 0.693344)


@pytest.mark.parametrize(
    ("arguments", "origin", "forecast"),
    [
        ("daily.dta --window 400", "2022-07-15", 1.196822),
        ("daily_gaps.csv --window 398", "2022-07-15", 1.195241),
        ("london_midnight_in_utc.csv --window 150", "2021-07-30", None),
        ("periods.parquet --window 300", "2026-02-25", None),
    ],
)
def test_forecasts(run, arguments, origin, forecast):
    (row,) = pd.read_csv(io.StringIO(run(f"forecast {arguments} --model har").stdout)).itertuples()
    assert row.origin == origin
    assert forecast in (None, round(row.forecast, 6))


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        (f"measures taq_two_tickers.csv {NY}", 1, "'AAA', 'BBB'. Choose one with --symbol"),
        ("measures two_in_index.parquet", 1, "'GC', 'CL'. Choose one with --symbol"),
        (f"measures {CONTRACTS}", 1, "--front-month"),
        ("measures uuid_column.parquet --from-open", 1, "needs a column of opens"),
        (f"measures thin_day.csv {NY}", 0, "2024-03-06 (190 of the usual 275 returns)"),
        ("forecast annualised_vol.csv --model har --window 400", 0, "looks like an annualised volatility"),
        ("forecast daily_hole.csv --model har --window 150 --horizon 5", 0, "2021-10-08 to 2022-04-11"),
        ("forecast daily_gaps.csv --model har --window 398", 0, "2021-01-04, 2021-03-15"),
    ],
)
def test_what_is_wrong_is_said_once(run, command, status, said):
    result = run(command)
    assert (result.exit_code, result.stderr.count(said)) == (status, 1)


@pytest.mark.parametrize(
    "header",
    ["date,ret,rv5", ",ret,rv5\n,GC,GC", ",GC,GC\n,ret,rv5\ndate,,", "Ticker,GC,GC\ndate,ret,rv5\n,%,%2"],
)
def test_the_offer_to_rename_works(run, tmp_path, header):
    (path := tmp_path / "rv5.csv").write_text(Path("daily.csv").read_text().replace("date,ret,rv", header))
    assert "--rename rv5=rv" in run(f"forecast {path} --model har --window 400").stderr
    assert ",1.196822" in run(f"forecast {path} --model har --window 400 --rename rv5=rv").stdout
