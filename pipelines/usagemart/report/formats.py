"""Writes values as text, CSV or JSON. Only `rounded` drops a digit of a number."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, TextIO

import msgspec

_encode = msgspec.json.Encoder(decimal_format="number", enc_hook=str).encode


@dataclass(frozen=True)
class Number:
    """A number that is already spelt, and is no formula even with a minus sign."""

    digits: str

    def __str__(self) -> str:
        return self.digits


def as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        digits = f"{value:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return str(value)


def rounded(value: Any, places: int = 0) -> str:
    """Round half up, as finance does. An unknown value is a dash, never 0."""
    if value is None:
        return "\u2013"
    return f"{Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0:,}"


def as_json(records: Iterable[dict[str, Any]]) -> str:
    def plain(value: Any) -> Any:
        return msgspec.Raw(as_text(value)) if isinstance(value, Decimal) else value

    rows = [{name: plain(value) for name, value in record.items()} for record in records]
    return msgspec.json.format(_encode(rows).decode())


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    # The writer quotes a cell for the characters of its line end, so both must be in it.
    writer = csv.writer(file, lineterminator="\r\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    """Keep text from becoming a formula, by the apostrophe that marks it as text."""
    if isinstance(value, str) and (
        value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
    ):
        return f"'{value}"
    return as_text(value)
