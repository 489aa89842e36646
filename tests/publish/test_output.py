import json

import pytest

from goldvol.errors import InputError
from goldvol.publish.output import MANIFEST, deliver


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_only_our_own_unedited_files_are_removed(tmp_path):
    deliver({"html/old.html": b"1", "html/edited.html": b"1", "html/index.html": b"1"}, tmp_path)
    (tmp_path / "html/edited.html").write_bytes(b"mine")
    (tmp_path / "html/notes.txt").write_bytes(b"mine")
    deliver({"html/index.html": b"2"}, tmp_path)
    assert contents(tmp_path) == {
        "html/index.html": b"2",
        "html/edited.html": b"mine",
        "html/notes.txt": b"mine",
    }


def test_someone_elses_file_is_never_replaced(tmp_path):
    (tmp_path / "b.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"b\.csv is in the way"):
        deliver({"a.csv": b"1", "b.csv": b"1"}, tmp_path)
    assert contents(tmp_path) == {"b.csv": b"mine"}


def test_an_input_is_neither_replaced_nor_removed(tmp_path):
    deliver({"daily.csv": b"1"}, tmp_path)
    with pytest.raises(InputError, match="also an input"):
        deliver({"daily.csv": b"2"}, tmp_path, inputs=[tmp_path / "daily.csv"])
    deliver({}, tmp_path, inputs=[tmp_path / "daily.csv"])
    assert contents(tmp_path) == {"daily.csv": b"1"}


def test_the_manifest_cannot_reach_outside_its_folder(tmp_path):
    out = tmp_path / "out"
    deliver({"a": b"1"}, out)
    (tmp_path / "outside").write_bytes(b"1")
    (out / MANIFEST).write_text(json.dumps({"../outside": json.loads((out / MANIFEST).read_text())["a"]}))
    deliver({}, out)
    assert (tmp_path / "outside").exists()
