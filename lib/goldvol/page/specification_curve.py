"""Pictures of specification curves: sorted estimates over the choices behind them, and their tallies."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import StrMethodFormatter

from goldvol.page.style import COLOURS, PALETTE
from goldvol.studies.common.robustness import Curve

SUPPORTS, UNDECIDED, CONTRADICTS = PALETTE[0], COLOURS["muted"], PALETTE[1]
TALLY_COLOURS = [SUPPORTS, "#A6CEE4", "#F0C7A6", CONTRADICTS]
WIDTH, CURVE_HEIGHT, ROW_HEIGHT, BAR_HEIGHT, MARGINS = 8.0, 1.9, 0.145, 0.27, 0.9
LABEL_POINTS, LABEL_INDENT = 8, 190
# Beyond this size an axis turns logarithmic, so that a few wild forecasts do not flatten all the others.
WIDE_RANGE, LINEAR_RANGE = 100, 10


def specification_curves(curves: Sequence[Curve]) -> Figure:
    """Draw `curves` side by side over one list of choices. A choice with a single label is left out."""
    rows = _rows(curves)
    heights = [CURVE_HEIGHT, ROW_HEIGHT * len(rows)]
    fig, axes = plt.subplots(
        2,
        len(curves),
        figsize=(WIDTH, sum(heights) + MARGINS),
        height_ratios=heights,
        sharex="col",
        squeeze=False,
    )
    for curve, (above, below) in zip(curves, axes.T, strict=True):
        ordered = curve.table.sort_values("effect", kind="stable")
        colours = np.select(
            [ordered["lower"] > curve.threshold, ordered["upper"] < curve.threshold],
            [SUPPORTS, CONTRADICTS],
            UNDECIDED,
        )
        _draw_estimates(above, curve, ordered, colours)
        _draw_choices(below, rows, ordered, colours)
    _label_choices(axes[1, 0], rows)
    fig.legend(handles=_legend(), loc="outside lower center", ncols=4, columnspacing=1.0, handletextpad=0.1)
    return fig


def tallies(curves: Sequence[Curve]) -> Figure:
    """One bar for each claim: how its specifications fall, with the verdict beside it."""
    papers = list(dict.fromkeys(curve.paper for curve in curves))
    groups = [[curve for curve in curves if curve.paper == paper] for paper in papers]
    fig, axes = plt.subplots(
        len(groups),
        figsize=(WIDTH, BAR_HEIGHT * (len(curves) + len(groups)) + MARGINS),
        height_ratios=[len(group) for group in groups],
        sharex=True,
        squeeze=False,
    )
    for ax, paper, group in zip(axes[:, 0], papers, groups, strict=True):
        shares = pd.DataFrame([_shares(curve) for curve in group], [curve.claim for curve in group])
        shares.plot.barh(ax=ax, stacked=True, color=TALLY_COLOURS, width=0.75, linewidth=0, legend=False)
        ax.set(title=paper, xlim=(0, 100), ylim=(len(group) - 0.5, -0.5))
        ax.grid(False)
        for height, curve in enumerate(group):
            ax.text(102, height, curve.verdict, va="center", fontweight="bold", fontsize=9)
    ax.set_xlabel("Share of specifications (%)")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4, columnspacing=1.0)
    return fig


def _shares(curve: Curve) -> dict[str, float]:
    significant, contradicting = np.nan_to_num([curve.significant, curve.contradicting])
    return {
        "Significant, as claimed": significant,
        "As claimed": curve.agreeing - significant,
        "The other way": 100 - curve.agreeing - contradicting,
        "Significant, the other way": contradicting,
    }


def _rows(curves: Sequence[Curve]) -> list[tuple[str, str]]:
    table = pd.concat(curve.table[curve.choices] for curve in curves)
    return [
        (name, label)
        for name in table
        if table[name].nunique() > 1
        for label in table[name].dropna().unique()
    ]


def _draw_estimates(ax: Axes, curve: Curve, ordered: pd.DataFrame, colours: np.ndarray) -> None:
    places = np.arange(len(ordered))
    ax.vlines(
        places,
        ordered["lower"],
        ordered["upper"],
        colors=list(colours),
        alpha=0.35,
        linewidth=_stroke(ordered),
    )
    ax.scatter(places, ordered["effect"], c=colours, s=7, linewidths=0, zorder=3)
    nearest = ordered.index.get_loc(curve.table.index[0])
    ax.plot(
        nearest, ordered["effect"].iloc[nearest], "D", color=COLOURS["published"], markersize=4.5, zorder=4
    )
    ax.axhline(curve.threshold, color="black", linewidth=0.8)
    if ordered[["effect", "lower", "upper"]].abs().max(axis=None) > WIDE_RANGE:
        ax.set_yscale("symlog", linthresh=LINEAR_RANGE)
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        ax.autoscale_view()
    ax.set_title(curve.title, fontsize=10)
    ax.set_ylabel(curve.measure, fontsize=LABEL_POINTS + 0.5)
    ax.tick_params(labelsize=LABEL_POINTS, pad=0)
    ax.grid(False, axis="x")


def _draw_choices(ax: Axes, rows: list[tuple[str, str]], ordered: pd.DataFrame, colours: np.ndarray) -> None:
    names = list(dict.fromkeys(name for name, _ in rows))
    for height, (name, label) in enumerate(rows):
        if names.index(name) % 2 == 0:
            ax.axhspan(height - 0.5, height + 0.5, color="#F1F1F1", linewidth=0)
        if name in ordered:
            places = np.flatnonzero(ordered[name] == label)
            ax.vlines(
                places, height - 0.3, height + 0.3, colors=list(colours[places]), linewidth=_stroke(ordered)
            )
    ax.set(xticks=[], yticks=[], ylim=(len(rows) - 0.5, -0.5))
    ax.set_xlabel(f"{len(ordered)} specifications", fontsize=LABEL_POINTS + 0.5)
    ax.spines[:].set_visible(False)


def _label_choices(ax: Axes, rows: list[tuple[str, str]]) -> None:
    ax.set_yticks(range(len(rows)), [label for _, label in rows], fontsize=LABEL_POINTS)
    ax.tick_params(pad=0)
    ax.grid(False)
    names = [name for name, _ in rows]
    for name in dict.fromkeys(names):
        ax.annotate(
            name,
            (0, names.index(name)),
            xycoords=ax.get_yaxis_transform(),
            xytext=(-LABEL_INDENT, 0),
            textcoords="offset points",
            va="center",
            fontsize=LABEL_POINTS,
            fontweight="bold",
        )


def _stroke(ordered: pd.DataFrame) -> float:
    return float(np.clip(100 / len(ordered), 0.5, 2.5))


def _legend() -> list[Line2D]:
    marks = {
        "Significant, as claimed": (SUPPORTS, "o"),
        "Not significant": (UNDECIDED, "o"),
        "Significant, the other way": (CONTRADICTS, "o"),
        "Closest to the paper": (COLOURS["published"], "D"),
    }
    return [
        Line2D([], [], color=colour, marker=marker, markersize=4.5, linestyle="", label=label)
        for label, (colour, marker) in marks.items()
    ]
