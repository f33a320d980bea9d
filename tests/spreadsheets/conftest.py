from collections import Counter
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from usagemart.sources.bills.reading import summing
from usagemart.sources.bills.reading.reader import Reader
from usagemart.sources.bills.sections import Rules

SECTION = {"date": "Date", "amount": "Cost", "currency": "USD"}


@pytest.fixture(scope="session")
def connection(tmp_path_factory):
    with summing.connect(tmp_path_factory.mktemp("spill"), 500) as connection:
        yield connection


@pytest.fixture
def bill(tmp_path, connection, monkeypatch):
    """Read one file, with a section for the headings Date and Cost."""
    monkeypatch.setattr(summing, "connect", lambda *_: connection)

    def bill(content, name="a.csv", general=None, **section):
        path, tables = tmp_path / name, {}
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        rules = Rules({"acme": SECTION | section}, team_tag="team", date_order=general)
        reader = Reader(rules, [], tables.__setitem__, tmp_path, 500)
        warning = reader.read(path, name, datetime.now(UTC), may_be_empty=False).warning
        days = Counter()
        for day in tables.pop("file_days").to_pylist():
            days[day["day"]] += day["total"]
        [rows] = (table.to_pylist() for table in tables.values())
        return SimpleNamespace(rows=rows, days=days, total=sum(days.values()), warning=warning)

    return bill
