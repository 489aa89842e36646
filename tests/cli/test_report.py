import csv
import html
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from click.testing import CliRunner

import goldvol
from goldvol.cli import main
from goldvol.files.locations import project_root
from goldvol.own_data import report
from goldvol.page import elements as page

AWKWARD = ["=1+1", "$a$ {b} <script>x()</script>", "it's `c` **d** [e](f) \\(g\\)"]
SYMBOL = "=GC $1$ <b>"


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def words(path):
    body = re.search(r"<article.*</article>", path.read_text(encoding="utf-8"), re.DOTALL)[0]
    return html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"(?s)<pre>.*?</pre>", "", body)))


@pytest.fixture
def measures(tmp_path):
    goldvol.simulate_market(days=60, minutes=60).variance.rename("rv").to_csv(tmp_path / "measures.csv")
    return tmp_path / "measures.csv"


def test_a_report_on_simulated_prices_with_awkward_names(tmp_path):
    market = goldvol.simulate_market(days=330, minutes=15)
    prices, daily, out = tmp_path / "=it's $x$ {y}.csv", tmp_path / "daily.csv", tmp_path / "out"
    market.prices.to_frame().assign(symbol=SYMBOL).to_csv(prices)
    market.daily.assign(
        **dict(zip(AWKWARD, map(market.daily.get, ("fear", "noise", "volume")), strict=True))
    ).to_csv(daily)
    options = ["--stamp", "end", "--minutes", 15, "--profile", "quick", "--jobs", 2, "--out", out]
    columns = ["--regressor", AWKWARD[0], "--regressor", AWKWARD[1], "--index", AWKWARD[2], "--index", "fear"]
    result = run("report", prices, "--daily", daily, *options, *columns)
    assert result.exit_code == 0, result.output
    assert str(out / "html" / "index.html") in result.stdout
    assert "(6 of 6)" in result.stderr

    expected = goldvol.measure_days(market.prices, minutes=15).daily
    assert pd.read_csv(out / "results" / "daily_measures.csv")["rv"].to_numpy() == pytest.approx(
        expected["rv"]
    )
    outlook = pd.read_csv(out / "results" / "outlook.csv").set_index("horizon")["forecast"]
    assert outlook.to_dict() == pytest.approx(
        {h: goldvol.Har().fit(expected, h).forecast(expected).variance for h in (1, 5, 22)}
    )
    assert pd.read_csv(out / "results" / "outlook_by_model.csv")["model"].nunique() == 14

    pages = sorted([out / "html" / "index.html", *(out / "html").glob("0*.html")])
    text = " ".join(map(words, pages))
    assert len(pages) == 6
    for name in (*AWKWARD[:2], "`c` **d** [e](f)", SYMBOL, prices.name):
        assert name in text
    assert not any("<script>x()" in path.read_text(encoding="utf-8") for path in pages)
    assert not re.search(r"\b(gold|oil|WTI|nan)\b", text)
    for path in (out / "results").glob("*.csv"):
        with path.open(encoding="utf-8") as stream:
            assert not any(cell.startswith("=") for row in csv.reader(stream) for cell in row), path.name
    for path in (out / "notebooks").glob("*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        assert not any(name in cell.source for cell in cells for name in (*AWKWARD, str(tmp_path)))
        shown = [data for cell in cells for output in cell.get("outputs", []) for data in output.data.items()]
        assert not any("<script>" in content for kind, content in shown if kind != "text/plain")


def test_the_shortest_sample_gets_every_page_with_what_it_lacks(measures, tmp_path, monkeypatch):
    (tmp_path / "sample.json").write_text(report.read_sample([measures]).to_json())
    shown = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "display", lambda content, **_: shown.append(content["text/plain"]))
    for name in report.ORDER:
        exec((project_root() / "notebooks" / "report" / f"{name}.py").read_text(encoding="utf-8"), {})
    skipped = " ".join(line for line in shown if line.startswith("> Skipped")).replace("\\", "")
    for subject in ("clock", "jumps", "ratios", "Realized GARCH", "regimes", "comparison", "22 days"):
        assert subject in skipped


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda text: "", [], "measures.csv is empty"),
        (
            lambda text: "".join(text.splitlines(keepends=True)[:14]),
            [],
            "measures.csv: the sample is too short",
        ),
        (lambda text: text.replace("rv", "close"), [], "measures.csv has one row a day but no column rv"),
        (lambda text: text.replace("2015-01-07,", "2015-01-07,-"), [], "measures.csv, row 4"),
        (str, ["--regressor", "vix"], "'vix' names no single daily column"),
        (str, ["--index", "rv"], "two columns"),
        (str, ["--window", "20"], "at least 100"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_nothing(measures, tmp_path, spoil, options, cause):
    measures.write_text(spoil(measures.read_text()))
    result = run("report", measures, *options, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (1, "", [measures])
    (message,) = result.stderr.splitlines()
    assert cause in message


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("results/daily_measures.csv", "also an input"),
        ("html/index.html", "goldvol did not write it"),
        ("html/reference/status.html", "holds the book itself"),
    ],
)
def test_a_report_replaces_no_input_no_book_and_no_other_file(measures, tmp_path, path, cause):
    precious = tmp_path / "out" / path
    precious.parent.mkdir(parents=True)
    precious.write_bytes(measures.read_bytes())
    result = run("report", precious if path.endswith(".csv") else measures, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert cause in result.stderr
    assert [each for each in (tmp_path / "out").rglob("*") if each.is_file()] == [precious]
    assert precious.read_bytes() == measures.read_bytes()


def test_a_misspelt_keyword_is_refused(measures):
    with pytest.raises(goldvol.InputError, match="no option 'timezone'"):
        goldvol.report(measures, timezone="UTC")


def test_simulate_gives_the_same_file_for_the_same_seed(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert run("simulate", tmp_path / name, "--days", 3, "--seed", seed).exit_code == 0
    first, again, other = ((tmp_path / name).read_text() for name in "abc")
    assert first.startswith("# Simulated")
    assert first == again != other


@pytest.mark.book
def test_a_notebook_of_a_report_on_daily_measures_runs_again_by_itself(tmp_path):
    goldvol.load("wti").loc["2014":"2015", ["rv", "bv"]].rename(columns={"rv": "rv5"}).to_csv(
        tmp_path / "m.csv"
    )
    first = goldvol.report(
        tmp_path / "m.csv", rename={"rv5": "rv"}, window=250, profile="quick", out=tmp_path / "out"
    )
    assert "no column ret" in words(first)
    folder = tmp_path / "out" / "notebooks"
    subprocess.run(
        [sys.executable, "-m", "papermill", "00_summary.ipynb", "again.ipynb"], cwd=folder, check=True
    )
    before, after = (
        [
            output.data["text/plain"]
            for cell in nbformat.read(folder / name, 4).cells
            for output in cell.get("outputs", [])
            if "text/html" in output.data
        ]
        for name in ("00_summary.ipynb", "again.ipynb")
    )
    assert len(before) == 3
    assert before == after
