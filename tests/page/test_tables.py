import io

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from goldvol.files.writing import csv_text
from goldvol.page.tables import flat_table, format_cells, to_html, to_latex
from goldvol.page.text import plain

HOSTILE = ["<script>alert(1)</script>", "$a$ and $b$", "{ref}`x`", "[a](b) *c* _d_", '"q" & \\(x\\)', "=1+1"]


def test_numbers_get_their_digits_and_a_missing_one_stays_empty():
    frame = pd.DataFrame({"a": [1.23456, -0.0001], "b": [12345.678, np.nan], "n": [2019, -3]})
    assert format_cells(frame, {"a": 2, "b": 0}).rows == [["1.23", "12,346", "2019"], ["0.00", "", "−3"]]


def test_grouped_columns_span_in_latex_and_flatten_in_csv():
    columns = pd.MultiIndex.from_tuples([("ours", "R²"), ("ours", "t_1"), ("paper", "5%")])
    frame = pd.DataFrame([[0.5, 2.0, 1.0]], columns=columns, index=pd.Index(["HAR & co"], name="model"))
    latex = to_latex(format_cells(frame, 1), "Fit of $RV_t$, *by* [OLS](#x).", "fit")
    assert r"\multicolumn{2}{c}{ours} & paper \\" in latex
    assert r"model & R$^2$ & t\_1 & 5\% \\" in latex
    assert r"HAR \& co & 0.5 & 2.0 & 1.0 \\" in latex
    assert r"\caption{Fit of $RV_t$, by OLS.}" in latex
    assert list(flat_table(frame)) == ["model", "ours R²", "ours t_1", "paper 5%"]


@pytest.mark.parametrize("text", HOSTILE)
def test_text_stays_text_in_markdown(text):
    (token,) = MarkdownIt().parseInline(plain(text))[0].children
    assert (token.type, token.content) == ("text", text)


def test_text_stays_text_in_html_and_csv():
    frame = pd.DataFrame({"<b>": HOSTILE, "=name": -1.5})
    html = to_html(format_cells(frame, 1))
    assert not any(markup in html for markup in ("<script", "<b>", "$"))
    saved = pd.read_csv(io.StringIO(csv_text(frame)))
    assert saved["<b>"].tolist() == [*HOSTILE[:-1], "'=1+1"]
    assert saved["'=name"].eq(-1.5).all()
