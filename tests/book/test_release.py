"""Programs written against the first release still run: its notebooks and its docstrings' examples."""

import ast
import doctest
import io
import os
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import goldvol
from goldvol.publish.execution import execute

pytestmark = pytest.mark.book

RELEASE = "19b2036"
CHAPTERS = "00_findings 01_data 02_entropy 03_har 04_realized_garch 05_ihm 06_out_of_sample"
CHAPTERS += " 07_economic_value 08_robustness 09_race"
REPORT = "00_summary 01_reading 02_measures 03_models 04_regimes 05_forecasts"
STORE_SAMPLE = """
import pathlib, goldvol
from goldvol.studies.own_data.reading import read_sample

prices, daily = pathlib.Path("prices.csv"), pathlib.Path("daily.csv")
goldvol.simulate_market(days=400, minutes=5).write(prices, daily)
series = {"regressors": ["fear"], "index": ["fear", "noise"]}
sample = read_sample([prices], daily=[daily], options={"stamp": "end"}, **series)
pathlib.Path("sample.json").write_text(sample.to_json())
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"The history lacks commit {RELEASE}, so the release's programs were not run.")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def sample_file(release):
    """The sample of a report, as the release's own code stored it."""
    environment = os.environ | {"PYTHONPATH": str(release / "lib")}
    subprocess.run([sys.executable, "-c", STORE_SAMPLE], cwd=release, env=environment, check=True)
    return release / "sample.json"


def run(source, **parameters):
    """Run a notebook, and print each sentence that a corrected result has made false."""
    ((_, notebook),) = execute(
        {source.stem: source}, {"profile": "quick", **parameters}, environment={}, side_by_side=1, tell=print
    )
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    texts = [each["text/markdown"] for each in shown if "text/markdown" in each]
    print(*(text for text in texts if "does not hold:**" in text), sep="\n")
    assert len(texts) > 1


def command(words, folder, *, old=False, **environment):
    """Run `goldvol` in the release's folder, with today's code or the `old` one."""
    environment = os.environ | environment | ({"PYTHONPATH": str(folder / "lib")} if old else {})
    arguments = [sys.executable, "-m", "goldvol", *words.split()]
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_cache_of_the_release_serves_both_versions(release, tmp_path):
    words, cache = "forecast wti --model har --window 2000 --jobs 1", {"GOLDVOL_CACHE": str(tmp_path)}
    before, kept = command(words, release, old=True, **cache), contents(tmp_path)
    today = pd.read_csv(io.StringIO(command(words, release, **cache)))
    pd.testing.assert_frame_equal(today, pd.read_csv(io.StringIO(before)))
    assert kept and kept.items() < contents(tmp_path).items()
    assert command(words, release, old=True, **cache) == before


def test_a_report_of_the_release_is_made_again_in_its_folder(release, sample_file):
    words, out = "report prices.csv --stamp end --profile quick --jobs 1 --out report", release / "report"
    command(words, release, old=True)
    (out / "notes.txt").write_text("mine")
    tables = {path: pd.read_csv(path) for path in (out / "results").glob("*.csv")}
    page = (out / "html" / "index.html").read_bytes()
    command(words, release)
    assert (out / "notes.txt").read_text() == "mine" and (out / "html" / "index.html").read_bytes() != page
    # Breaks have a table only where the chain finds one, which near the threshold is a matter of its draws.
    assert {path.name for path in tables if not path.exists()} <= {"breaks.csv"}
    measures = out / "results" / "daily_measures.csv"
    pd.testing.assert_frame_equal(pd.read_csv(measures), tables[measures])


def test_a_build_folder_and_a_data_folder_of_the_release_are_reused(release):
    (own := release / "own").mkdir()
    gold = pd.read_csv(release / "data" / "derived" / "gold.csv")
    gold.assign(rv=gold["rv"] ** 1.1).to_csv(own / "gold.csv", index=False)
    words, table = "build --profile quick --jobs 1 --chapter", release / "_build/results/lu_geng_table4.csv"
    command(f"{words} har", release, old=True, GOLDVOL_DATA="own")
    before = pd.read_csv(table)
    command(f"{words} entropy", release, GOLDVOL_DATA="own")
    pd.testing.assert_frame_equal(pd.read_csv(table)[before.columns], before)
    assert "published_numbers" in (release / "_build" / "html" / "03_har.html").read_text(encoding="utf-8")


def test_the_daily_and_forecast_files_of_the_release_open(release, sample_file):
    command("measures prices.csv --stamp end -o measures.csv", release, old=True)
    command("forecast measures.csv --model har --window 300 -o forecasts.csv", release, old=True)
    daily, stored = goldvol.read_daily(release / "measures.csv").table, pd.read_csv(release / "forecasts.csv")
    assert daily.shape == pd.read_csv(release / "measures.csv", index_col="date").shape
    fresh = goldvol.walk_forward(daily, "har", window=300)
    assert fresh["forecast"].tolist() == pytest.approx(stored["forecast"].tolist(), rel=1e-9)
    assert goldvol.score_table(stored)["qlike"].item() == pytest.approx(
        goldvol.score_table(fresh)["qlike"].item()
    )


@pytest.mark.parametrize("name", CHAPTERS.split())
def test_a_released_chapter_runs(release, name):
    run(release / "notebooks" / f"{name}.py")


@pytest.mark.parametrize("name", REPORT.split())
def test_a_released_page_of_the_report_runs(release, sample_file, name):
    run(release / "notebooks" / "report" / f"{name}.py", sample_file=str(sample_file))


def test_the_released_examples_give_their_output(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    for path in sorted((release / "lib").rglob("*.py")):
        module = ".".join(path.relative_to(release / "lib").with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and ">>>" in (ast.get_docstring(node) or ""):
                names = {}
                with suppress(ModuleNotFoundError):
                    names |= vars(import_module(module))
                runner.run(
                    doctest.DocTestParser().get_doctest(ast.get_docstring(node), names, node.name, module, 0)
                )
    assert runner.tries > 30 and runner.failures == 0
