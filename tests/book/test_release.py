"""Programs written against the first release still run: its notebooks and its docstrings' examples."""

import ast
import doctest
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
    command = ["git", "archive", RELEASE, "lib", "notebooks"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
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


def test_the_daily_and_forecast_files_of_the_release_open(release, sample_file):
    environment = os.environ | {"PYTHONPATH": str(release / "lib")}
    for command in (
        "measures prices.csv --stamp end -o measures.csv",
        "forecast measures.csv --model har --window 300 -o forecasts.csv",
    ):
        subprocess.run(
            [sys.executable, "-m", "goldvol", *command.split()], cwd=release, env=environment, check=True
        )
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
