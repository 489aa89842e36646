"""The code in view is a program of its own. For one chapter: `pytest -m book -k "visible and 03" -s`."""

import json
import subprocess
import sys

import pytest

from goldvol.publish.notebooks import chapter_files, read_notebook, tags

pytestmark = pytest.mark.book

FOLDED = {"parameters", "hide-input", "prose", "solution"}
# The findings and the scorecard report results, and teach no method.
TEACHING = [name for name in chapter_files() if name not in ("00_findings", "00_scorecard")]
# Runs each cell as a notebook would, and reports whether it printed, drew or ended in a value.
PASTE = """
import ast, contextlib, io, json, sys
import matplotlib.pyplot as plt

if sys.argv[1]:
    from goldvol.compute.settings import DEFAULTS
    DEFAULTS["profile"] = sys.argv[1]
names, shown = {"__name__": "__main__"}, []
for cell in json.load(sys.stdin):
    label, tree, value = f"<the cell that begins {cell.splitlines()[0]!r}>", ast.parse(cell), None
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(tree, label, "exec"), names)
        if last:
            value = eval(compile(ast.Expression(last.value), label, "eval"), names)
    shown.append(bool(printed.getvalue() or plt.get_fignums()) or value is not None)
    plt.close("all")
print(json.dumps(shown))
"""


def code_cells(name, without):
    cells = read_notebook(chapter_files()[name]).cells
    return [c.source for c in cells if c.cell_type == "code" and c.source and not without & set(tags(c))]


def lines(cells):
    return sum(bool(line.strip()) for cell in cells for line in cell.splitlines())


@pytest.mark.parametrize("name", TEACHING)
def test_a_third_of_the_code_is_in_view(name):
    in_view, total = lines(code_cells(name, FOLDED)), lines(code_cells(name, {"solution"}))
    print(f"{name}: {in_view} of {total} lines are in view")
    assert 3 * in_view >= total


@pytest.mark.parametrize("name", TEACHING)
def test_the_cells_run_in_a_fresh_python_and_most_show_output(name, tmp_path, pytestconfig):
    command = [sys.executable, "-c", PASTE, pytestconfig.getoption("profile") or ""]
    cells = json.dumps(code_cells(name, FOLDED))
    run = subprocess.run(command, input=cells, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-3000:]
    shown = json.loads(run.stdout.splitlines()[-1])
    print(f"{name}: {sum(shown)} of {len(shown)} cells in view show output")
    assert 2 * sum(shown) > len(shown)
