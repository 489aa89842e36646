"""Pictures of specification curves: sorted estimates over the choices that move them, and their tallies."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.common.robustness import Curve

SUPPORTS, UNDECIDED, CONTRADICTS = PALETTE[0], COLOURS["muted"], PALETTE[1]
SIDES = {"Significant, for": SUPPORTS, "Not significant": UNDECIDED, "Significant, against": CONTRADICTS}
DIAMOND: dict[str, Any] = {"marker": "D", "color": COLOURS["published"], "ms": 5, "ls": "", "zorder": 4}
WIDTH, CURVE_HEIGHT, ROW_HEIGHT, BAR_HEIGHT, MARGIN = 7.5, 1.7, 0.17, 0.27, 0.6
# Beyond this size an axis turns logarithmic, so that a few wild forecasts do not flatten all the others.
WIDE_RANGE, LINEAR_RANGE = 100, 10


def specification_curves(curves: Sequence[Curve]) -> Figure:
    """Draw `curves` one below another, each over the labels of its `Curve.moving_choices`."""
    rows = [
        [(name, label) for name in curve.moving_choices() for label in curve.table[name].dropna().unique()]
        for curve in curves
    ]
    heights = [height for each in rows for height in (CURVE_HEIGHT, ROW_HEIGHT * max(len(each), 1))]
    size = WIDTH, sum(heights) + MARGIN * (len(curves) + 1)
    fig, axes = plt.subplots(len(heights), figsize=size, height_ratios=heights, layout="constrained")
    for curve, labels, (above, below) in zip(curves, rows, axes.reshape(-1, 2), strict=True):
        ordered = curve.table.sort_values("effect", kind="stable")
        sides = [ordered["lower"] > curve.threshold, ordered["upper"] < curve.threshold]
        ordered = ordered.assign(colour=np.select(sides, [SUPPORTS, CONTRADICTS], UNDECIDED))
        ordered["place"], stroke = range(len(ordered)), float(np.clip(200 / len(ordered), 0.8, 3))
        below.sharex(above)
        _draw_estimates(above, curve, ordered, stroke)
        _draw_choices(below, labels, ordered, stroke)
    keys = [Line2D([], [], color=colour, marker="o", ls="", label=side) for side, colour in SIDES.items()]
    keys.append(Line2D([], [], label="Closest to the paper", **DIAMOND))
    fig.legend(handles=keys, loc="outside lower center", ncols=4, columnspacing=1.0, handletextpad=0.1)
    return fig


def tallies(curves: Sequence[Curve]) -> Figure:
    """One bar for each claim: how its specifications fall, with the verdict beside it."""
    groups = {curve.paper: [each for each in curves if each.paper == curve.paper] for curve in curves}
    size, heights = (WIDTH, BAR_HEIGHT * (len(curves) + len(groups)) + 2 * MARGIN), map(len, groups.values())
    fig, axes = plt.subplots(len(groups), figsize=size, height_ratios=[*heights], sharex=True, squeeze=False)
    sides = ["Significant, for", "For", "Against", "Significant, against"]
    colours = [SUPPORTS, "#A6CEE4", "#F0C7A6", CONTRADICTS]
    for ax, (paper, group) in zip(axes[:, 0], groups.items(), strict=True):
        edges = [[0, c.significant, c.agreeing, 100 - np.nan_to_num(c.contradicting), 100] for c in group]
        shares = pd.DataFrame(np.diff(np.nan_to_num(edges)), [curve.claim for curve in group], sides)
        shares.plot.barh(ax=ax, stacked=True, color=colours, width=0.75, lw=0, legend=False, grid=False)
        ax.set(title=paper, xlim=(0, 100), ylim=(len(group) - 0.5, -0.5))
        for height, curve in enumerate(group):
            ax.text(102, height, curve.verdict, va="center", fontweight="bold", fontsize=9)
    ax.set_xlabel("Share of specifications (%)")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4, columnspacing=1.0)
    return fig


def _draw_estimates(ax: Axes, curve: Curve, ordered: pd.DataFrame, stroke: float) -> None:
    colours = list(ordered["colour"])
    ax.vlines("place", "lower", "upper", data=ordered, colors=colours, alpha=0.35, linewidth=stroke)
    ax.scatter(ordered["place"], ordered["effect"], c=colours, s=7 * stroke, linewidths=0, zorder=3)
    ax.plot(*ordered.loc[curve.table.index[0], ["place", "effect"]], **DIAMOND)
    ax.axhline(curve.threshold, color="black", linewidth=0.8)
    if ordered[["effect", "lower", "upper"]].abs().max(axis=None) > WIDE_RANGE:
        ax.set_yscale("symlog", linthresh=LINEAR_RANGE)
        ax.yaxis.set_major_formatter("{x:,.0f}")
        ax.autoscale_view()
    ax.set(title=f"\n{curve.title}: {len(ordered)} specifications", xticks=[])
    ax.set_ylabel(curve.measure, fontsize=9)


def _draw_choices(ax: Axes, rows: list[tuple[str, str]], ordered: pd.DataFrame, stroke: float) -> None:
    """A row of marks for each label, with the median effect of those that bear it."""
    names = list(dict.fromkeys(name for name, _ in rows))
    digits, margin = 2 if ordered["effect"].abs().max() < 1 else 1, ax.get_yaxis_transform()
    for height, (name, label) in enumerate(rows):
        chosen, band = ordered[ordered[name] == label], ("#F1F1F1", "white")[names.index(name) % 2]
        ax.axhspan(height - 0.5, height + 0.5, color=band, linewidth=0)
        ax.vlines(chosen["place"], height - 0.3, height + 0.3, colors=list(chosen["colour"]), lw=stroke)
        median = f"{chosen['effect'].median():z.{digits}f}".replace("-", "−")
        ax.text(1.09, height, median, transform=margin, ha="right", va="center", fontsize=9)
    ax.text(1.09, -0.6, "Median", transform=margin, ha="right", va="bottom", fontsize=9, in_layout=False)
    ax.set_yticks(range(len(rows)), [f"{name}: {label}" for name, label in rows])
    ax.set(ylim=(max(len(rows), 1) - 0.5, -0.5), frame_on=False)
    ax.grid(False)
