"""Declared columns, and the checks that turn a vendor's JSON values into typed Arrow arrays."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import Context, Decimal
from functools import cached_property, partial
from typing import Any, Literal

import msgspec
import pyarrow as pa
import pyarrow.compute as pc

from usagemart.extract.currencies import CURRENCIES
from usagemart.extract.errors import BadResponse
from usagemart.extract.http import Row

PRECISION, SCALE = 28, 12
DECIMAL_TYPE = pa.decimal128(PRECISION, SCALE)
TIMESTAMP_TYPE = pa.timestamp("us", "UTC")

_STEP, _CONTEXT = Decimal(1).scaleb(-SCALE), Context(prec=PRECISION)
_encode = msgspec.json.Encoder(decimal_format="number").encode


@dataclass(frozen=True)
class Kind:
    """A type of value: how it is stored, and how a JSON value becomes one."""

    description: str
    arrow_type: pa.DataType
    # Takes one value, and raises ValueError, TypeError or ArithmeticError for a wrong one.
    convert: Callable[[Any], Any]
    # JSON types that `convert_all` may take a whole column of, which is many times faster.
    plain_types: frozenset[type] = frozenset()
    convert_all: Callable[[Sequence[Any]], pa.Array] | None = field(default=None)
    # A plain type to which a decoder can hold the values, if there is one.
    json_type: type | None = None


@dataclass(frozen=True)
class Column:
    """One of a vendor's fields. A `nullable` one must be sent, an `optional` one need not.

    A dot leads into an object, as in `amount.value`.
    """

    field: str
    kind: Kind
    presence: Literal["required", "nullable", "optional"] = "required"

    @cached_property
    def name(self) -> str:
        return re.sub(r"(?<=[a-z])(?=[A-Z])|\.", "_", self.field).lower()

    def read(self, rows: Sequence[Row]) -> pa.Array:
        name = self.field
        if self.presence == "optional":
            return self.checked([row.get(name) for row in rows])
        try:
            values = [row[name] for row in rows]
        except KeyError:
            raise BadResponse(f"a row has no `{name}`.") from None
        return self.checked(values)

    def checked(self, values: Sequence[Any]) -> pa.Array:
        """Check and type the field's values, one a row."""
        types = set(map(type, values))
        if self.presence == "required" and (type(None) in types or (str in types and "" in values)):
            raise BadResponse(f"a row has no `{self.field}`.")
        return self.typed(values, are_plain=types <= self.kind.plain_types)

    def typed(self, values: Sequence[Any], are_plain: bool = True) -> pa.Array:
        """Type values of which none is missing that must be there."""
        with suppress(pa.ArrowException, OverflowError):
            if self.kind.convert_all and are_plain:
                return self.kind.convert_all(values)
        return pa.array([self._read_one(value) for value in values], self.kind.arrow_type)

    def _read_one(self, value: Any) -> Any:
        try:
            return None if value is None else self.kind.convert(value)
        except (ValueError, TypeError, ArithmeticError):
            shown = to_json(value)[:60]
            raise BadResponse(f"`{self.field}` is {shown}, not {self.kind.description}.") from None


def to_json(value: Any) -> str:
    """Write a decoded value as JSON again, every digit of its numbers kept."""
    return _encode(value).decode()


def _only(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise TypeError
    return value


def _decimal(value: Any) -> Decimal:
    number = Decimal(_only(value, int, Decimal))
    if not number.is_finite():
        raise ValueError
    return number.quantize(_STEP, context=_CONTEXT)


def _decimals(values: Sequence[Any]) -> pa.Array:
    spelt = pa.array([None if value is None else str(value) for value in values], pa.string())
    # Arrow works in 128 bits, and lets what does not fit wrap round without a word.
    fits = pc.match_substring_regex(spelt, r"^-?\d{1,16}(\.\d{1,22})?(E-1?\d)?$")
    if fits.false_count:
        raise OverflowError
    with suppress(pa.ArrowInvalid):
        return spelt.cast(DECIMAL_TYPE)
    # A vendor that reckons in floats sends more places, as in 0.30000000000000004.
    wide = spelt.cast(pa.decimal128(38, 22))
    return pc.round(wide, SCALE, "half_to_even").cast(DECIMAL_TYPE)


def _numeral(value: Any) -> Decimal:
    is_spelt = isinstance(value, str) and re.fullmatch(
        r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?", value
    )
    return _decimal(Decimal(value) if is_spelt else value)


def _integer(value: Any) -> int:
    if not -(2**63) <= _only(value, int, Decimal) < 2**63 or value != int(value):
        raise ValueError
    return int(value)


def _currency(value: Any) -> str | None:
    if _only(value, str) and value.upper() not in CURRENCIES:
        raise ValueError
    return value or None


def _timestamp(value: Any) -> datetime:
    moment = datetime.fromisoformat(value)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _date(value: Any) -> date:
    moment = _timestamp(value)
    if moment.time() != time.min:
        raise ValueError
    return moment.date()


def _since_epoch(unit: timedelta) -> Kind:
    def convert(value: Any) -> datetime:
        return datetime(1970, 1, 1, tzinfo=UTC) + unit * _integer(value)

    def convert_all(values: Sequence[Any]) -> pa.Array:
        # A day's rows mostly share one time.
        coded = pa.array(values, pa.int64()).dictionary_encode()
        times = pa.array(list(map(convert, coded.dictionary.to_pylist())), TIMESTAMP_TYPE)
        return times.take(coded.indices)

    return Kind("a time", TIMESTAMP_TYPE, convert, frozenset({int}), convert_all)


def _native(description: str, arrow_type: pa.DataType, plain: type, convert: Any) -> Kind:
    types = frozenset({plain, type(None)})
    return Kind(description, arrow_type, convert, types, partial(pa.array, type=arrow_type), plain)


TEXT = _native("text", pa.string(), str, lambda value: str(_only(value, str, int)))
INTEGER = _native("a whole number", pa.int64(), int, _integer)
BOOLEAN = _native("true or false", pa.bool_(), bool, lambda value: _only(value, bool))
DECIMAL = Kind("a number", DECIMAL_TYPE, _decimal, frozenset({int, Decimal, type(None)}), _decimals)
# A number that the contract allows to come as text.
NUMERAL = Kind("a number", DECIMAL_TYPE, _numeral)
# Stored, money that cannot be converted would keep every vendor from being published.
CURRENCY = Kind("a currency with an ECB rate", pa.string(), _currency)
TIMESTAMP = Kind(
    "a time",
    TIMESTAMP_TYPE,
    _timestamp,
    frozenset({str, type(None)}),
    lambda values: pa.array(values, pa.string()).cast(TIMESTAMP_TYPE),
    str,
)
DATE = Kind("a UTC date", pa.date32(), _date)
EPOCH_SECONDS = _since_epoch(timedelta(seconds=1))
EPOCH_MILLISECONDS = _since_epoch(timedelta(milliseconds=1))
JSON = Kind("JSON", pa.string(), to_json)
