"""Writes billing files, and reads a folder of them without building the models."""

import csv
import gzip
import io
import json
import os
from datetime import UTC, date, datetime, timedelta

from tests.support import Warnings
from usagemart.load import bills, counting, raw
from usagemart.settings import read_settings
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.result import Result


def counted(table="charges"):
    return f"""
        from raw_bills.{table} as c join raw_bills.counted as k
            using (file_id, day, vendor, account)
        where c.billing_period is not distinct from k.billing_period
            and first_at >= from_at and first_at < to_at
            and list_contains(string_split(but_for, chr(10)), scope) is not true
    """


COUNTED = counted()


def charge(day, cost, vendor="AWS", **changes):
    """A FOCUS row for a whole day. A number stands for a day of March 2025."""
    day = date(2025, 3, day) if isinstance(day, int) else day
    month = day.replace(day=1)
    return {
        "BilledCost": cost,
        "EffectiveCost": cost,
        "BillingAccountId": "0012",
        "BillingCurrency": "USD",
        "BillingPeriodStart": f"{month}T00:00:00Z",
        "BillingPeriodEnd": f"{(month + timedelta(31)).replace(day=1)}T00:00:00Z",
        "ChargePeriodStart": f"{day}T00:00:00Z",
        "ChargePeriodEnd": f"{day + timedelta(1)}T00:00:00Z",
        "ChargeCategory": "Usage",
        "ProviderName": vendor,
        "ServiceName": "Compute",
        "SubAccountId": "p1",
        "Tags": "",
    } | changes


def days(first, last, cost, vendor="AWS", **changes):
    return [charge(day, cost, vendor, **changes) for day in range(first, last + 1)]


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def aws(folder, vendor, run, parts, listed=None):
    """Write a delivery. Its manifest lists the first `listed` parts, and 0 writes none."""
    names = [f"data/billing_period=2025-03/{run}e-0000{n}.csv.gz" for n in range(1, 4)]
    for name, rows in zip(names, parts, strict=False):
        folder.put(f"{vendor}/{name.replace(':', '_')}", rows)
    if listed != 0:
        files = [f"s3://bucket/x/{name}" for name in names[: listed or len(parts)]]
        month = f"{vendor}/metadata/billing_period=2025-03"
        folder.put(f"{month}/e-Manifest.json", {"dataFiles": files})
        folder.put(f"{month}/e-Manifest-FOCUS.json", {"Schema": {}})


def azure(folder, export, run, submitted, rows, count=None, scope=None, span=(1, 31)):
    place = f"{export}/202503{span[0]:02}-202503{span[1]:02}/{run}"
    folder.put(f"{place}/part_0_0001.csv", rows)
    manifest = {
        "blobs": [{"blobName": f"x/{place}/part_0_0001.csv", "dataRowCount": count or len(rows)}],
        "exportConfig": {"exportName": export, "resourceId": scope or export, "type": "FocusCost"},
        "runInfo": {
            "submittedTime": f"{submitted}T05:00:00.1234567Z",
            "startDate": f"2025-03-{span[0]:02}T00:00:00",
            "endDate": f"2025-03-{span[1]:02}T00:00:00",
        },
    }
    folder.put(f"{place}/manifest.json", manifest)


class Folder:
    def __init__(self, root):
        self.root, self.bills = root, root / "inputs" / "bills"

    def put(self, name, content, at=None):
        if not isinstance(content, str | bytes):
            content = as_csv(content) if isinstance(content, list) else json.dumps(content)
        if isinstance(content, str):
            content = gzip.compress(content.encode()) if name.endswith(".gz") else content.encode()
        path = self.bills / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        if at:
            moment = datetime.fromisoformat(at).replace(tzinfo=UTC).timestamp()
            os.utime(path, (moment, moment))
        return path

    def configure(self, text):
        (self.root / ".dlt").mkdir(exist_ok=True)
        (self.root / ".dlt" / "config.toml").write_text(text)

    def read(self):
        settings, result, self.warnings = read_settings(self.root, {}), Result(), Warnings()
        with exclusive(settings.folder), working_file(settings) as connection:
            raw.declare_tables(connection)
            bills.read_folder(connection, settings, result, self.warnings)
            counting.count(connection, result, self.warnings)
            self.totals, self.teams, self.complete = (
                {row[0]: row[1] for row in connection.execute(sql).fetchall()}
                for sql in [
                    f"select vendor, sum(effective_cost) {COUNTED} group by all",
                    f"select vendor, list(distinct team order by team) {COUNTED} group by all",
                    "select vendor, list(day(day) order by day) from raw_bills.coverage "
                    "where state = 'complete' group by all",
                ]
            )
            self.reasons = dict(
                connection.execute("select path, reason from raw_bills.exclusions").fetchall()
            )
            self.problems = (
                connection.sql("from raw_bills.problems").to_arrow_table()["path"].to_pylist()
            )
            events = f"select account, sum(billed) {counted('cursor_usage')} group by all"
            self.cursor = dict(connection.execute(events).fetchall())
        self.errors, self.new = result.errors, {bill.path: bill for bill in result.new_bills}
        return self

    def error(self, name):
        [error] = [error for error in self.errors if name in error]
        return error
