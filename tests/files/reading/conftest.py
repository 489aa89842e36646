from pathlib import Path

import pandas as pd
import pytest

INPUTS = Path(__file__).parents[2] / "fixtures" / "inputs"


@pytest.fixture
def bars():
    """The fixtures' price path as pandas reads it: five-minute bars, stamped in UTC at their start."""
    return pd.read_csv(INPUTS / "clean.csv", parse_dates=["time"])


@pytest.fixture
def assert_closes(bars):
    """Check that a file was read as the closes of `bars`, at the ends of the bars."""
    ends, closes = list(bars["time"] + pd.Timedelta(minutes=5)), bars["close"].to_numpy().copy()

    def check(read, scale=1):
        assert list(read.prices.index) == ends
        assert read.prices.to_numpy() == pytest.approx(closes * scale, rel=1e-13)

    return check


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or a frame to a file and give its path."""

    def write(content, name="prices.csv", encoding="utf-8", **csv_options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(**{"index": False, "lineterminator": "\n", **csv_options})
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write
