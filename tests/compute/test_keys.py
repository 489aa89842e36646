"""A key must change with everything that can change a result, and be absent when that is in doubt."""

import collections
import functools
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from goldvol.compute.fingerprint import fingerprints
from goldvol.files.locations import PACKAGE
from goldvol.models.design import cascade, trailing_mean
from goldvol.models.har import Har

DAYS = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]}, pd.to_datetime(["2020-01-06", "2020-01-07"]))


def key(*arguments):
    return fingerprints(trailing_mean, [arguments])[0].key


def test_equal_values_share_a_key_whatever_their_memory():
    assert key(DAYS, DAYS) == key(DAYS[["a"]].assign(b=[3.0, 4.0]), DAYS.copy()) is not None
    assert key(np.eye(3)) == key(np.asfortranarray(np.eye(3)))
    assert key(Har()) == key(Har(cascade())) != key(Har(cascade(lags=(1, 6, 25))))


def test_whatever_a_model_can_read_from_a_table_is_in_its_key():
    zoned = DAYS.tz_localize("UTC")
    variants = [
        *(DAYS, DAYS + 1e-15, DAYS.iloc[::-1], DAYS.set_axis(["b", "a"], axis=1), DAYS.rename_axis("date")),
        *(zoned, zoned.tz_convert("America/New_York"), zoned.tz_convert("Asia/Tokyo"), DAYS.to_period("D")),
        *(zoned.set_index("a", append=True), zoned.tz_convert("Asia/Tokyo").set_index("a", append=True)),
        *(DAYS.assign(a=["1", 2]), DAYS.assign(a=[1, "2"]), DAYS.assign(a=["1", "2"])),
        *(DAYS.astype("category"), DAYS.astype(pd.CategoricalDtype([1.0, 2.0, 3.0, 4.0]))),
    ]
    assert len({key(each) for each in variants} - {None}) == len(variants)


@dataclass
class Own:
    def method(self):
        return 1


class OwnFrame(pd.DataFrame):
    pass


Pair = collections.namedtuple("Pair", "a b")
OUTSIDE = {
    "bound method": Own().method,
    "class": Own,
    "subclass": OwnFrame(DAYS),
    "named tuple": Pair(1, 2),
    "partial": functools.partial(key),
    "in a set": frozenset([key]),
    "in a column": pd.Series([Own()]),
    "vectorized": np.vectorize(key),
    "under our name": functools.wraps(trailing_mean)(lambda: 0),
}


@pytest.mark.parametrize("name", OUTSIDE)
def test_code_from_outside_the_package_leaves_no_key(name):
    assert key(OUTSIDE[name]) is None


def test_a_method_of_our_own_has_a_key_that_follows_its_object():
    assert len({key(Har().fit), key(Har(cascade(lags=(1, 6, 25))).fit), None}) == 3


EDITS = """
import importlib, pathlib, sys
import goldvol
from goldvol.compute import code
from goldvol.compute.runner import Runner

def edit(name, old, new):
    path = pathlib.Path("goldvol", name)
    path.write_text(path.read_text().replace(old, new))

def digest():
    return importlib.reload(code).code_digest(["goldvol.task"])

from goldvol.task import task
edit("parts/inner.py", "= 1", "= 22")
assert Runner(cache="cache").call(task) == 1
assert not list(pathlib.Path("cache").glob("??/*")), "the old code's result was stored"

before = digest()
edit("task.py", "Words", "Other words")
edit("cli/build.py", "import click", "import click, os")
assert digest() == before, "a docstring and an unused module do not matter"
edit("parts/inner.py", "= 22", "= 333")
assert digest() != before, "code behind a package's __init__ matters"
"""


def test_the_key_follows_the_code_that_runs(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "goldvol", ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "parts").mkdir()
    (copy / "parts/__init__.py").write_text("from .inner import VALUE\n")
    (copy / "parts/inner.py").write_text("VALUE = 1\n")
    (copy / "task.py").write_text('"Words"\nfrom goldvol.parts import VALUE\ndef task(): return VALUE\n')
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", EDITS], cwd=tmp_path, env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
