import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from goldvol.errors import InputError
from goldvol.files.shipped import load
from goldvol.models.days import checked, hole_note
from goldvol.models.garch import Garch
from goldvol.models.har import Har
from goldvol.models.naive import Ewma, RandomWalk
from goldvol.models.realized_garch import RealizedGarch
from goldvol.models.rescaled import Rescaled
from goldvol.models.summary import Summary

DAILY = load("gold").loc["2014", ["ret", "rv"]]
SHOWN = [Har(), Har(iterated=True), Garch(kind="egarch"), RealizedGarch(errors="t")]
MODELS = [*SHOWN, Ewma(), RandomWalk(), Rescaled(Garch())]
FORMS = {
    "zoned": DAILY.tz_localize("Asia/Tokyo"),
    "periods": DAILY.to_period("D"),
    "text": DAILY.set_axis(DAILY.index.strftime("%Y-%m-%d")),
    "day first": DAILY.set_axis(DAILY.index.strftime("%d/%m/%Y")),
    "date objects": DAILY.set_axis(DAILY.index.date),
    "date column": DAILY.reset_index(),
    "numbered": DAILY.reset_index(drop=True),
    "one asset of a panel": pd.concat({"gold": DAILY}),
    "nullable": DAILY.astype("Float64"),
}
FAULTS = {
    **{f"reversed {name}": (form.iloc[::-1], "out of order") for name, form in FORMS.items()},
    "renumbered": (DAILY.iloc[::-1].reset_index(), "out of order"),
    "repeated": (pd.concat([DAILY, DAILY.tail(1)]), "2014-12-31 is repeated"),
    "stacked": (pd.concat([DAILY, DAILY]).sort_index().reset_index(), "one asset"),
    "panel": (pd.concat({"gold": DAILY, "wti": DAILY}), "several levels"),
    "side by side": (pd.concat([DAILY, DAILY], axis=1), "2 columns named"),
    "no date": (DAILY.set_axis(DAILY.index.where(DAILY.index != "2014-03-03")), "has no date"),
    "not dates": (DAILY.set_axis([f"row{k}" for k in range(len(DAILY))]), "Index them by date"),
    "words": (DAILY.astype(str) + "%", "must hold numbers"),
    "empty": (DAILY.iloc[:0], "at least one day"),
    "matrix": (DAILY.to_numpy(), "Pass a DataFrame"),
}


@pytest.mark.parametrize("model", MODELS)
def test_every_form_of_one_series_gives_one_forecast(model):
    expected = model.fit(DAILY.iloc[:-5], 5).forecast(DAILY).variance
    forms = list(FORMS.values())
    if len(model.columns) == 1:
        column = DAILY[model.columns[0]]
        forms += [column, column.to_numpy(), column.tolist()]
    for form in forms:
        assert model.fit(form[:-5], 5).forecast(form).variance == expected
    assert model.fit(DAILY).forecast().variance == model.fit(DAILY).forecast(DAILY).variance


@pytest.mark.parametrize("model", MODELS)
def test_no_fault_passes_a_fit_or_a_forecast(model):
    fit = model.fit(DAILY)
    for table, message in FAULTS.values():
        for call in (model.fit, fit.forecast):
            with pytest.raises(InputError, match=message):
                call(table)
    with pytest.raises(InputError, match="horizon must be at least 1"):
        model.fit(DAILY, horizon=0)


def test_variances_are_not_taken_for_returns():
    with pytest.raises(InputError, match="Pass returns"):
        Garch().fit(DAILY["rv"])


def test_other_values_under_the_same_labels_are_filtered_afresh():
    ret = load("gold")["ret"].to_numpy()
    fit = Garch().fit(ret[:1000])
    assert fit.forecast(ret[100:1100]).variance == pytest.approx(fit.forecast(ret[:1100]).variance)


def test_a_window_cannot_reach_past_its_parent():
    window = checked(DAILY, ("rv",)).window(10, 20).window(5, 100)
    assert window["rv"].tolist() == DAILY["rv"].iloc[15:20].tolist()
    assert window.frame.equals(DAILY.iloc[15:20])


def test_har_is_fitted_on_the_rows_of_either_side_of_a_hole():
    before, after = DAILY[:"2014-04"], DAILY["2014-08":]
    whole = Har().fit(pd.concat([before, after]), 5).training
    parts = [Har().fit(part, 5).training for part in (before, after)]
    assert whole.days.equals(parts[0].days.append(parts[1].days))
    np.testing.assert_allclose(whole.x, np.vstack([part.x for part in parts]))


def test_outages_and_monthly_data_have_no_holes():
    assert (
        hole_note(load("wti").loc[:"2019"].index) == hole_note(pd.date_range("2000", "2010", freq="MS")) == ""
    )


@pytest.mark.parametrize("model", SHOWN)
def test_a_fit_shows_its_sample_its_estimates_and_its_path(model):
    fit = model.fit(DAILY.to_period("D"), 5)
    assert repr(fit).endswith(f"{len(DAILY)} days, 2014-01-02 to 2014-12-31>")
    summary = fit.summary()
    assert summary.estimates["estimate"].equals(fit.params)
    for shown in (str(summary), summary._repr_html_()):
        assert f"{fit.params.iloc[-1]:.4f}" in shown
        assert "nan" not in shown.lower()
    dots, line = (figure := fit.plot()).axes[0].lines
    assert 0.7 < np.mean(line.get_ydata() ** 2) / np.mean(dots.get_ydata() ** 2) < 1.4
    plt.close(figure)


def test_a_summary_keeps_names_as_text():
    html = Summary("<i>", {"<i>": "<i>"}, pd.DataFrame({"<i>": [1.0]}, ["<i>"]), "<i>")._repr_html_()
    assert html.count("&lt;i&gt;") == 6


def test_the_models_load_without_matplotlib():
    program = "import sys, goldvol.models.registry; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
