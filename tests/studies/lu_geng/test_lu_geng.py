import numpy as np
import pandas as pd
import pytest

from goldvol.compute.runner import Runner
from goldvol.compute.settings import Settings
from goldvol.errors import InputError
from goldvol.files.shipped import load, load_published
from goldvol.studies.lu_geng import design as lu_geng
from goldvol.studies.lu_geng import forecasts as lu_geng_forecasts

SETTINGS = Settings("quick", runner=Runner())


@pytest.fixture(scope="module")
def daily():
    return lu_geng.sample()


def equation_29(daily, horizon):
    """HAR-CJ-S-I written out with pandas: its regressors, and the target in the last column."""
    means = {
        f"{c}_{n}": daily[c].rolling(k).mean() for c in "cj" for n, k in zip("dwm", (1, 6, 25), strict=True)
    }
    logs = {name: np.log(mean) if name[0] == "c" else np.log1p(mean) for name, mean in means.items()}
    target = np.log(daily["rv"].rolling(horizon).mean().shift(-horizon))
    return pd.DataFrame({"const": 1.0, **logs, "S": daily["S"], "I": daily["I"], "y": target}).dropna()


def test_the_sample_joins_gold_stocks_and_sentiment_by_date(daily):
    assert daily.index[0] == pd.Timestamp("2018-03-28")
    assert daily.index[-1] == pd.Timestamp("2020-09-25")
    assert daily["S"].equals(load("sp500")["rv"].loc[daily.index])
    assert daily["I"].equals(load("sentiment")["whole_sample"].loc[daily.index])


def test_jumps_follow_the_lag_2_test_at_the_chosen_level(daily):
    jumps = daily["z_lag2"] > 2.3263
    np.testing.assert_allclose(daily["c"], daily["bv_lag2"].where(jumps, daily["rv"]))
    assert (lu_geng.sample(level=0.001)["j"] > 0).sum() < jumps.sum()


def test_years_without_the_stock_series_run_the_four_models_that_can():
    early = lu_geng.sample(start="2012", end="2014", index="real_time", additions=("I",))
    assert set(lu_geng.adjusted_r2(early)["model"]) == {"HAR-RV", "HAR-RV-I", "HAR-CJ", "HAR-CJ-I"}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"start": "2012", "end": "2014"}, "No day from 2012 to 2014"), ({"index": "vix"}, "real_time_lagged")],
)
def test_an_impossible_sample_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        lu_geng.sample(**options)


@pytest.mark.parametrize(("horizon", "hac_lags"), [(1, 5), (6, 12), (25, 50)])
def test_estimates_agree_with_the_textbook_formulas(daily, horizon, hac_lags):
    rows = equation_29(daily, horizon)
    x, y = rows.drop(columns="y").to_numpy(), rows["y"].to_numpy()
    bread = np.linalg.inv(x.T @ x)
    beta = bread @ x.T @ y
    residuals = y - x @ beta
    variance = residuals @ residuals / (len(y) - len(beta))
    distance = np.abs(np.subtract.outer(np.arange(len(y)), np.arange(len(y))))
    scores = x * residuals[:, None]
    robust = bread @ scores.T @ np.clip(1 - distance / (hac_lags + 1), 0, None) @ scores @ bread

    chosen = f"model == 'HAR-CJ-S-I' and horizon == {horizon}"
    table = lu_geng.estimates(daily).query(chosen)
    assert list(table["term"]) == list(rows.columns[:-1])
    np.testing.assert_allclose(table["coefficient"], beta, rtol=1e-6)
    np.testing.assert_allclose(table["t"], beta / np.sqrt(variance * np.diag(bread)), rtol=1e-6)
    np.testing.assert_allclose(table["t_newey_west"], beta / np.sqrt(np.diag(robust)), rtol=1e-6)
    assert lu_geng.adjusted_r2(daily).query(chosen)["adj_r2"].item() == pytest.approx(
        1 - variance / y.var(ddof=1)
    )


def test_every_published_cell_meets_one_of_ours_with_other_lags_too(daily):
    lags = (1, 5, 22)
    ours = {2: lu_geng.estimates, 3: lu_geng.estimates, 4: lu_geng.adjusted_r2, 6: lu_geng.halves}
    for table, compute in ours.items():
        both = lu_geng.beside_published(compute(daily, lags=lags), table, lags=lags)
        assert both.filter(like="published_").notna().any(axis=1).sum() == len(
            load_published(f"lu_geng_table{table}")
        )


def test_the_halves_share_out_the_rows_of_the_whole(daily):
    rows = equation_29(daily, 25)
    first, second = lu_geng.halves(daily).query("model == 'HAR-CJ-S-I' and horizon == 25").itertuples()
    assert first.rows + second.rows == len(rows)
    assert first.rows - second.rows in (0, 1)
    assert (first.last, second.first) == tuple(rows.index[first.rows - 1 : first.rows + 1])


def test_a_forecast_of_zero_has_the_losses_that_algebra_gives(daily):
    fitted = lu_geng_forecasts.fitted_values(daily)
    table = lu_geng_forecasts.losses(fitted).set_index(["model", "horizon"])
    tomorrow = daily["rv"].shift(-1).iloc[24:].loc[:"2020-08-24"]
    zero = table.loc[("Zero", 1)]
    assert zero[["days", "mae", "mape", "rmse", "theil"]].tolist() == pytest.approx(
        [len(tomorrow), tomorrow.mean(), 1, np.sqrt((tomorrow**2).mean()), 1]
    )
    assert table.loc[("HAR-RV", 1), "mae"] < zero["mae"]


def test_the_rolling_reading_uses_the_real_time_index_and_only_its_window():
    daily = lu_geng.sample(end="2019-04-30", index="real_time")
    window = len(daily) - 25
    table = lu_geng_forecasts.table5(SETTINGS, window=window, end="2019-04-30")
    row = table.query("reading == 'rolling' and model == 'HAR-CJ-S-I' and horizon == 25").squeeze()

    training = equation_29(daily.iloc[:window], 25)
    beta = np.linalg.lstsq(training.drop(columns="y"), training["y"])[0]
    origin = equation_29(daily, 25).iloc[-1]
    assert (row["days"], row["first"]) == (1, origin.name)
    assert row["mae"] == pytest.approx(abs(np.exp(origin["y"]) - np.exp(origin.drop("y") @ beta)))
