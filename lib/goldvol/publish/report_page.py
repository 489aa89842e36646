"""Wording and formats that the pages of a report share."""

import math
from collections.abc import Iterable

from goldvol.publish.page import say
from goldvol.publish.text import plain
from goldvol.studies.own_data.models import Skipped
from goldvol.studies.own_data.sample import Sample


def say_skipped(*skipped: Skipped) -> None:
    """A sentence for each reason why something was left out."""
    for each in skipped:
        for sentence in each.sentences():
            say(f"> {plain(sentence)}")


def horizon_names(sample: Sample) -> dict[int, str]:
    return dict(zip(sample.spans, ("Day", "Week", "Month"), strict=True))


def variance_digits(sample: Sample) -> int:
    """Decimal places that give a typical day's variance three digits, whatever its unit."""
    return max(0, 2 - math.floor(math.log10(sample.measures["rv"].median())))


def listed(items: Iterable[str]) -> str:
    """``a, b and c``."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
