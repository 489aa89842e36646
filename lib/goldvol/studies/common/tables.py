"""Putting a study's results together: by case, and beside what a paper prints."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from goldvol.compute.settings import Settings
from goldvol.files.shipped import load_published


def run_cases(
    function: Callable[..., Any], cases: Mapping[Any, tuple[Any, ...]], settings: Settings, label: str
) -> dict[Any, Any]:
    """``function(*arguments)`` for each case, side by side and cached."""
    return dict(zip(cases, settings.runner.map(function, cases.values(), label=label), strict=True))


def stacked(tables: Mapping[Any, pd.DataFrame], *keys: str) -> pd.DataFrame:
    """The tables one below another, with their keys as the first columns."""
    return pd.concat(tables, names=[*keys, None]).droplevel(-1).reset_index()


def with_published(ours: pd.DataFrame, name: str, *keys: str) -> pd.DataFrame:
    """Add the numbers of a table in `data/published`, in columns that start with ``published_``."""
    published = load_published(name).drop(columns="note").set_index(list(keys))
    return ours.join(published.add_prefix("published_"), on=list(keys))
