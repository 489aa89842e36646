"""Each chapter as a reader's copy: it runs alone, and its parameters change what it says."""

import subprocess
import sys

import nbformat
import pytest

from goldvol.publish.notebooks import chapter_files, copy_notebooks

# A parameter of each chapter, and a value that is not its default.
CHANGES = {
    "00_findings": ("seed", "1"),
    "01_data": ("end", "2019-12-31"),
    "02_entropy": ("end", "2017-06-30"),
    "03_har": ("end", "2019-12-31"),
    "04_realized_garch": ("window", "750"),
    "05_ihm": ("end", "2016-06-30"),
    "06_out_of_sample": ("garch_window", "750"),
    "07_economic_value": ("end", "2016-12-30"),
    "08_robustness": ("end", "2019-12-31"),
    "09_race": ("window", "750"),
    "10_since": ("seed", "1"),
    "a_published_numbers": ("tolerance", "0.0005"),
}
QUICKEST = "03_har"


def shown(copy, *parameters):
    """The tables and the paragraphs that `papermill` computes from a notebook."""
    executed = copy.with_name("executed.ipynb")
    command = [sys.executable, "-m", "papermill", copy, executed, "-p", "profile", "quick", *parameters]
    run = subprocess.run(command, cwd=copy.parent, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-3000:]
    outputs = [
        output
        for cell in nbformat.read(executed, as_version=4).cells
        for output in cell.get("outputs", [])
        if "goldvol" in output.get("metadata", {})
    ]
    return {
        kind: [output.data[form] for output in outputs if output.metadata.goldvol.kind == kind]
        for kind, form in {"table": "text/html", "prose": "text/plain"}.items()
    }


def test_every_chapter_has_a_parameter_to_try():
    without_computed_prose = ("00_quick_start", "00_scorecard")
    assert list(CHANGES) == [name for name in chapter_files() if name not in without_computed_prose]


@pytest.mark.parametrize(
    "name", [name if name == QUICKEST else pytest.param(name, marks=pytest.mark.book) for name in CHANGES]
)
def test_another_parameter_changes_the_tables_and_the_prose(name, tmp_path):
    copy_notebooks(tmp_path)
    default = shown(tmp_path / f"{name}.ipynb")
    changed = shown(tmp_path / f"{name}.ipynb", "-p", *CHANGES[name])
    assert not any("does not hold:**" in paragraph for paragraph in default["prose"])
    assert changed["table"] != default["table"] or (name == "00_findings" and not default["table"])
    assert [text for text in changed["prose"] if "does not hold:**" not in text] != default["prose"]
