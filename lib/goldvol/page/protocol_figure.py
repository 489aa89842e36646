"""The book's central figure: one model, scored under the two protocols."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import isotonic_regression

from goldvol.evaluation.origins import OVERLAPPING, REAL_TIME
from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.luo.design import MARKETS

CAPTION = (
    "Luo et al.'s regime-switching model comes close to its published accuracy at 5 and 22 days when it "
    "trains on targets that run past the day of the forecast. In real time it stays far below, whether it "
    "has a regression for each horizon (direct) or runs its one-day equation forward (iterated). The scores "
    "are the $R^2$ of the outcomes on the forecasts, in the sample's last third, with HAR's regressors alone."
)
ALT = (
    "A timeline shows that the newest overlapping training target covers almost the same days as the target "
    "being forecast, while the real-time one ends on the day of the forecast. Below it, for WTI and gold, "
    "the published and the overlapping R-squared rise together towards one as the horizon grows from 1 to 22 "
    "days. The real-time R-squared falls, direct or iterated, along with that of plain HAR."
)
# Label, the model and protocol of the rows, their column, and how the line is drawn.
LINES = (
    ("IHM-HAR, Luo et al.", "IHM-HAR-M1", REAL_TIME, "published_mz_r2", COLOURS["published"], "D:"),
    ("IHM-HAR, overlapping", "IHM-HAR-M1", OVERLAPPING, "mz_r2", COLOURS[OVERLAPPING], "o-"),
    ("IHM-HAR, real time, direct", "IHM-HAR-M1", REAL_TIME, "mz_r2", COLOURS[REAL_TIME], "o-"),
    ("IHM-HAR, real time, iterated", "IHM-HAR-M1 iterated", REAL_TIME, "mz_r2", PALETTE[2], "^-"),
    ("Plain HAR, real time", "HAR-M1", REAL_TIME, "mz_r2", PALETTE[6], "s--"),
)
INK = "#333333"
LABEL_GAP = 0.07


def protocol_figure(scores: pd.DataFrame) -> Figure:
    """Draw the output of `protocol_scores`. `CAPTION` and `ALT` describe the figure."""
    fig = plt.figure(figsize=(7.5, 6.1))
    layout = fig.add_gridspec(2, height_ratios=(1, 2.25))
    above, below = fig.add_subfigure(layout[0]), fig.add_subfigure(layout[1])
    longest = int(scores["horizon"].max())
    heading = {"x": 0.01, "ha": "left", "fontsize": 11.5, "fontweight": "bold"}
    above.suptitle(f"What a {longest}-day volatility forecast is trained on", **heading)
    _draw_timeline(above.subplots(), longest)
    below.suptitle("How accurate a regime-switching model (IHM-HAR) then looks", **heading)
    axes = below.subplots(1, len(MARKETS), sharey=True)
    for ax, (market, title) in zip(axes, MARKETS.items(), strict=True):
        _draw_market(ax, scores[scores["market"] == market])
        ax.set_title(f"{title} oil" if market == "wti" else title)
    axes[0].set(ylabel="Share of variation explained ($R^2$)", ylim=(-0.1, 1.06))
    below.legend(handles=axes[0].lines, loc="outside lower center", ncols=3)
    return fig


def _draw_timeline(ax: Axes, horizon: int) -> None:
    """One cell a day. Day 0 is the origin, so the forecast is made at 0.5."""
    leak = f"Overlapping: the newest training\ntarget holds {horizon - 1} of those days"
    rows = (
        (1, "The days being forecast", INK),
        (0, leak, COLOURS[OVERLAPPING]),
        (1 - horizon, "Real time: the newest training\ntarget holds none of them", COLOURS[REAL_TIME]),
    )
    for row, (first, label, colour) in enumerate(rows):
        ax.bar(range(first, first + horizon), 0.56, 1, row - 0.28, color=colour, edgecolor="white", lw=0.8)
        position, side = (-1.3, "right") if first >= 0 else (1.3, "left")
        ax.text(position, row, label, ha=side, va="center", color=colour, fontsize=9.5, linespacing=1.1)
    ax.axvspan(0.5, horizon + 1.2, color=COLOURS["muted"], alpha=0.14, lw=0, zorder=0)
    ax.axvline(0.5, color=INK, lw=1.2)
    ax.text(-0.2, -0.8, "← known when the forecast is made", ha="right", va="center", size=9, color="#666")
    ax.text(1.3, -0.8, "still in the future →", ha="left", va="center", size=9, color="#666")
    ax.set(xlim=(-horizon - 0.2, horizon + 1.2), ylim=(2.6, -1.2))
    ax.set_axis_off()


def _draw_market(ax: Axes, scores: pd.DataFrame) -> None:
    horizons = sorted(scores["horizon"].unique())
    ends = []
    for label, model, protocol, column, colour, style in LINES:
        rows = scores[(scores["model"] == model) & (scores["protocol"] == protocol)]
        values = rows.sort_values("horizon")[column].to_numpy()
        width, size, layer = (2.2, 6.5, 2) if style[1:] == "-" else (1.3, 4, 3)
        ax.plot(values, style, color=colour, lw=width, markersize=size, zorder=layer, label=label)
        ends.append((values[-1], colour))
    # Each line's last value is written beside it, moved as little as will keep the labels apart.
    ends.sort()
    gaps = LABEL_GAP * np.arange(len(ends))
    heights = isotonic_regression([value for value, _ in ends] - gaps).x + gaps
    for height, (value, colour) in zip(heights, ends, strict=True):
        text = ax.text(len(horizons) - 0.9, height, f"{value:.2f}", va="center", weight="bold", color=colour)
        text.set(size=9.5, bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5})
    ax.set_xticks(range(len(horizons)), [f"{h} day{'s' * int(h > 1)}\nahead" for h in horizons])
    ax.set_xlim(-0.2, len(horizons) - 0.55)
    ax.grid(axis="x", visible=False)
