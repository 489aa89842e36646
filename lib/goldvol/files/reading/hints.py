"""What the user has said about a file. Whatever is None, the reader works out or asks for."""

from dataclasses import dataclass

from goldvol.errors import InputError
from goldvol.files.reading.dates import ORDERS
from goldvol.files.reading.stamps import ORIGINS

CHOICES = {"stamp": ("start", "end"), "date_order": ORDERS, "date_origin": (*ORIGINS,), "decimal": (".", ",")}


@dataclass(frozen=True, kw_only=True)
class Hints:
    """The options of `read_prices` and `read_daily`, which describe them."""

    tz: str | None = None
    stamp: str | None = None
    symbol: str | None = None
    price_column: str | int | None = None
    time_column: str | int | None = None
    date_order: str | None = None
    date_origin: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    front_month: bool | None = None  # None for a daily table, which has no such option
    drop_nonpositive: bool = False

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            value = getattr(self, option)
            if value is not None and value not in choices:
                raise InputError(f"{option} must be {' or '.join(map(repr, choices))}, not {value!r}.")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except LookupError:
                raise InputError(
                    f"--encoding {self.encoding!r} is not a text encoding. Examples: utf-8, cp1252, gb18030."
                ) from None
