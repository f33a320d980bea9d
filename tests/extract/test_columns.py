from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from usagemart.extract.columns import (
    BOOLEAN,
    DATE,
    DECIMAL,
    EPOCH_MILLISECONDS,
    INTEGER,
    TEXT,
    TIMESTAMP,
    Column,
)
from usagemart.extract.errors import BadResponse


def read(kind, *values, presence="required"):
    return Column("field", kind, presence).read([{"field": v} for v in values]).to_pylist()


def test_whole_and_fractional_numbers_share_a_column_exactly():
    values = [5, Decimal("3.7"), Decimal("3.75E-8"), Decimal("1234567890123.456789")]
    assert read(DECIMAL, *values) == values


def test_float_noise_is_rounded_away_at_twelve_places():
    assert read(DECIMAL, Decimal("0.30000000000000004"), Decimal("1E-40")) == [Decimal("0.3"), 0]


NUMBERS = st.builds(
    lambda digits, exponent: Decimal(f"{digits}E{exponent}"),
    st.integers(-(10**15), 10**15) | st.integers(-(10**40), 10**40),
    st.integers(-45, 30),
)


@given(st.lists(st.none() | st.integers() | NUMBERS, max_size=3))
def test_a_column_of_numbers_is_read_as_each_alone_would_be(values):
    try:
        expected = [None if value is None else DECIMAL.convert(value) for value in values]
    except ArithmeticError:
        with pytest.raises(BadResponse, match="not a number"):
            read(DECIMAL, *values, presence="nullable")
    else:
        assert read(DECIMAL, *values, presence="nullable") == expected


def test_a_half_is_rounded_to_even_and_not_past_the_largest_number():
    halves = [Decimal("5E-13"), Decimal("1.5E-12"), Decimal("-2.5E-12")]
    assert read(DECIMAL, *halves) == [0, Decimal("2E-12"), Decimal("-2E-12")]
    with pytest.raises(BadResponse, match="not a number"):
        read(DECIMAL, Decimal("9999999999999999.9999999999995"))


def test_times_become_utc():
    midnight = datetime(2026, 1, 1, tzinfo=UTC)
    assert read(TIMESTAMP, "2026-01-01T00:00:00Z", "2025-12-31T19:00:00-05:00") == [midnight] * 2
    assert read(TIMESTAMP, "2026-01-01T00:00:00.000000000Z") == [midnight]
    assert read(DATE, "2026-01-01", "2026-01-01T00:00:00.000Z") == [date(2026, 1, 1)] * 2
    times = read(EPOCH_MILLISECONDS, 1767225600000, 0, 1767225600000)
    assert times == [midnight, datetime(1970, 1, 1, tzinfo=UTC), midnight]


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        (DECIMAL, "12.50"),
        (DECIMAL, True),
        (DECIMAL, Decimal("1E+20")),
        (DECIMAL, Decimal("1E+400")),
        (DECIMAL, 10**17),
        (DECIMAL, 2**116),
        (DECIMAL, 2**128 + 5),
        (INTEGER, "7"),
        (INTEGER, Decimal("3.7")),
        (INTEGER, True),
        (INTEGER, 2**63),
        (BOOLEAN, "false"),
        (TEXT, {"nested": 1}),
        (DATE, "yesterday"),
        (DATE, "2026-01-01T00:00:00+02:00"),
        (TIMESTAMP, 1767225600),
        (EPOCH_MILLISECONDS, 1767225600000000),
    ],
)
def test_a_value_of_the_wrong_kind_names_its_field(kind, value):
    with pytest.raises(BadResponse, match=r"`field` is .*, not "):
        read(kind, value)


def test_presence():
    assert read(TEXT, None, presence="nullable") == [None]
    assert Column("field", TEXT, "optional").read([{}]).to_pylist() == [None]
    for presence, row in [
        ("required", {"field": None}),
        ("required", {"field": ""}),
        ("nullable", {}),
    ]:
        with pytest.raises(BadResponse, match="a row has no `field`"):
            Column("field", TEXT, presence).read([row])
