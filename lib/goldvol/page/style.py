"""One look for every figure."""

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555", "#000000"]
COLOURS = {
    "ours": "#0072B2",
    "published": "#000000",
    "gold": "#C98A00",
    "wti": "#33475B",
    "real-time": "#0072B2",
    "overlapping": "#D55E00",
    "muted": "#999999",
}


def use_style() -> None:
    # Imported late: it loads scipy.stats, for which the build itself has no use.
    import seaborn as sns

    sns.set_theme(
        style="whitegrid",
        palette=PALETTE,
        font="DejaVu Sans",
        rc={
            "figure.figsize": (7.5, 3.6),
            "figure.constrained_layout.use": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 11,
            "axes.labelsize": 10,
            "xtick.labelsize": 9,
            "ytick.labelsize": 9,
            "font.size": 10,
            "legend.fontsize": 9,
            "legend.title_fontsize": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.2,
            "grid.color": "#E6E6E6",
            "date.converter": "concise",
        },
    )
