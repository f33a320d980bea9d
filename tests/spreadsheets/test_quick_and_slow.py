"""DuckDB's quick casts give what the parsers in Python give, or nothing."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from usagemart.sources.bills.reading.cells import PLAIN_MOMENT, PLAIN_NUMBER
from usagemart.spreadsheets import dates, numbers
from usagemart.spreadsheets.currencies import sign_in_format
from usagemart.spreadsheets.values import as_typed

ZONES = ("", "Z", " UTC", "+00:00", "-07:00", "+0530", "+02", " AM", " PM")


def quickly(connection, macro, texts):
    sql = f"select t, {macro}(t) from unnest(?) as cells (t)"
    return dict(connection.execute(sql, [sorted(texts)]).fetchall())


def test_numbers(connection):
    pick = random.Random(1)
    texts = {"".join(pick.choices("0123456789" * 2 + "..,-+e_ ", k=n % 9 + 1)) for n in range(9000)}
    read = {t: value for t, value in quickly(connection, "to_number", texts).items() if value}
    assert len(read) > 1000
    for text, value in read.items():
        assert abs(numbers.amount(as_typed(text), ".")[0] - value) < Decimal("1e-18"), text
    assert {t for t in texts if PLAIN_NUMBER.fullmatch(t) and 1e-9 < float(t) < 1e19} <= set(read)


def test_moments(connection):
    pick, texts = random.Random(1), set()
    for _ in range(3000):
        at = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(seconds=pick.uniform(0, 3e9))
        time = pick.choice("T ") + pick.choice(["%H:%M", "%H:%M:%S", "%H:%M:%S.%f"])
        day = pick.choice(["%Y-%m-%d", "%Y/%m/%d", "%Y-%d-%m"])
        texts.add(at.strftime(day + pick.choice(["", time + pick.choice(ZONES)])))
    read = {text: at for text, at in quickly(connection, "from_iso", texts).items() if at}
    assert sum(bool(PLAIN_MOMENT.fullmatch(text)) for text in read) > 1000
    assert read == {text: dates.moment(text, None) for text in read}


def test_seconds_since_1970(connection):
    read = quickly(connection, "from_epoch", ["1790812800", "1790812800.5", "46329"])
    assert list(map(str, read.values())) == [
        "2026-10-01 00:00:00",
        "2026-10-01 00:00:00.500000",
        "None",
    ]


@pytest.mark.parametrize(
    ("number_format", "sign"),
    [
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "$"),
        ("\\£#,##0.00;[Red]-\\£#,##0.00", "£"),
        ("#,##0.00\\ [$€-407]", "€"),
        ("[$CHF]\\ #,##0.00", "CHF"),
        ('#,##0.00\\ "kr."', "kr"),
        ("#,##0.00\\ _€", None),
        ("[$-409]#,##0.00", None),
        ('0.00 "GB"', None),
        ("0.00E+00", None),
    ],
)
def test_the_currency_that_a_format_shows(number_format, sign):
    assert sign_in_format(number_format) == sign
