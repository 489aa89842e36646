"""What a chapter puts on its page: prose, tables, figures and checks.

Each element shows itself in Jupyter and carries, in its output's metadata, what the book needs to number
it and offer it for download. A notebook therefore writes no file.
"""

import base64
import html
import io
import os
import re
import textwrap
from collections.abc import Collection, Hashable

import matplotlib.pyplot as plt
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from goldvol.compute.settings import DEFAULTS, Settings
from goldvol.errors import GoldvolError
from goldvol.files.writing import csv_text
from goldvol.page.style import use_style
from goldvol.page.tables import DEFAULT_DIGITS, Digits, flat_table, format_cells, to_html, to_latex
from goldvol.page.text import true_minus

DOTS_PER_INCH = 150
SCREEN_DOTS_PER_INCH = 96


def begin(profile: str = "standard", seed: int = 0) -> Settings:
    """Set the figure style, say which profile computes the page, and return its settings."""
    settings = Settings(profile, seed)
    DEFAULTS.update(profile=settings.profile, seed=settings.seed)
    use_style()
    if shell := get_ipython():
        shell.display_formatter.ipython_display_formatter.for_type(Figure, _plot)
        if "inline" in plt.get_backend():
            # After each cell, pyplot would draw every figure once more, for a window that is not there.
            plt.switch_backend(plt.get_backend())
            plt.uninstall_repl_displayhook()
    _show({"text/markdown": f"*Computed with the `{profile}` profile and seed {seed}.*"}, kind="profile")
    return settings


def say(markdown: str) -> None:
    """Show a paragraph whose numbers come from code."""
    _show({"text/markdown": true_minus(textwrap.dedent(markdown).strip())}, kind="prose")


def expect(holds: object, statement: str) -> None:
    """Guard a sentence of the prose. If it no longer `holds`, the build fails; in Jupyter a note appears."""
    if holds:
        return
    if os.environ.get("GOLDVOL_STRICT") == "1":
        raise GoldvolError(f"The text says something that is no longer true: {statement}.")
    say(f"> **With these settings or data, this statement in the text does not hold:** {statement}.")


def table(
    frame: pd.DataFrame | pd.Series,
    name: str,
    caption: str,
    *,
    digits: Digits = DEFAULT_DIGITS,
    data: pd.DataFrame | None = None,
    fold: bool = False,
    markdown: Collection[Hashable] = (),
) -> None:
    """Show a table. The book numbers it and writes it to `results/<name>.csv` and `.tex`.

    Parameters
    ----------
    digits
        Decimal places, for all columns or by column.
    data
        What the CSV file holds, if not `frame` at full precision.
    fold
        Hide the rows in the book until the reader asks for them.
    markdown
        Columns that hold Markdown. All other cells are shown as the text they are.
    """
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    cells = format_cells(frame, digits, markdown)
    _show({"text/markdown": f"**Table.** {_one_line(caption)}"}, kind="caption")
    _show(
        {"text/html": to_html(cells)},
        kind="table",
        name=_checked(name),
        caption=_one_line(caption),
        rows=len(frame),
        fold=fold,
        csv=csv_text(flat_table(frame if data is None else data), float_format="%.10g"),
        latex=to_latex(cells, _one_line(caption), name),
    )


def figure(fig: Figure, name: str, caption: str, *, alt: str) -> None:
    """Show and close a figure. `alt` tells a reader who cannot see it what it shows."""
    _picture(fig, _one_line(alt), kind="figure", name=_checked(name), caption=_one_line(caption))
    _show({"text/markdown": f"**Figure.** {_one_line(caption)}"}, kind="caption")


def _plot(fig: Figure) -> None:
    """Show a figure that a cell drew without `figure`, described by its own titles and labels."""
    parts = [fig.get_suptitle()]
    for axes in fig.axes:
        parts += [axes.get_title("left"), axes.get_title()]
        parts += [" against ".join(filter(None, [axes.get_ylabel(), axes.get_xlabel()]))]
        parts += [", ".join(axes.get_legend_handles_labels()[1])]
    words = re.sub(r"[$\\{}]", "", "; ".join(dict.fromkeys(filter(None, parts))))
    _picture(fig, _one_line(f"The plot that the code above draws. {words}"), kind="plot")


def _picture(fig: Figure, alt: str, **element: object) -> None:
    picture = io.BytesIO()
    fig.set(dpi=DOTS_PER_INCH, facecolor="white")
    # savefig would draw the figure twice, once only to lay it out.
    FigureCanvasAgg(fig).print_png(picture, metadata={"Software": None})
    plt.close(fig)
    width = round(fig.get_figwidth() * SCREEN_DOTS_PER_INCH)
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    image = f'<img src="{source}" alt="{html.escape(alt)}" width="{width}" style="max-width: 100%">'
    _show({"text/html": image}, alt=alt, width=width, **element)


def _show(content: dict[str, str], **element: object) -> None:
    as_text = content.get("text/markdown") or str(element.get("csv") or element.get("alt"))
    display({**content, "text/plain": as_text}, raw=True, metadata={"goldvol": element})


def _checked(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9_]+", name):
        raise GoldvolError(f"{name!r} becomes a file name, so use only a-z, 0-9 and _.")
    return name


def _one_line(text: str) -> str:
    return " ".join(text.split())
