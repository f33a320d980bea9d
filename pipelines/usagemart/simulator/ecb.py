"""Seeded euro reference rates, in the European Central Bank's two file formats."""

import io
import math
from datetime import date
from decimal import Decimal
from functools import cached_property
from zipfile import ZIP_DEFLATED, ZipFile

from usagemart.simulator.messages import Request, Response
from usagemart.simulator.quota import Quota
from usagemart.simulator.timeline import Timeline, days_between

FOLDER = "/stats/eurofxref"
TYPICAL_RATES = {"USD": "1.1400", "JPY": "171.00", "GBP": "0.86000", "CHF": "0.9400"}
COLUMNS = ("USD", "JPY", "CYP", "GBP", "CHF")
HOLIDAYS = {(1, 1), (5, 1), (12, 25), (12, 26)}
HISTORY_DAYS = 731
ENVELOPE = (
    '<?xml version="1.0" encoding="UTF-8"?>'
    '<gesmes:Envelope xmlns:gesmes="http://www.gesmes.org/xml/2002-08-01"'
    ' xmlns="http://www.ecb.int/vocabulary/2002-08-01/eurofxref">'
    "<gesmes:subject>Reference rates</gesmes:subject>"
    "<gesmes:Sender><gesmes:name>European Central Bank</gesmes:name></gesmes:Sender>"
    "<Cube>{}</Cube></gesmes:Envelope>"
)


class Ecb:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline

    def rate(self, day: date, currency: str) -> tuple[Decimal, date]:
        if currency == "EUR":
            return Decimal(1), day
        for fixed_on, rates in self._fixings.items():
            if fixed_on <= day:
                return rates[currency], fixed_on
        raise LookupError(f"no rate on or before {day}")

    def answer(self, request: Request, quota: Quota) -> Response:
        if request.method != "GET":
            return Response(405, "Method Not Allowed")
        if request.path == f"{FOLDER}/eurofxref-hist.zip":
            return Response(200, self._history(), {"Content-Type": "application/zip"})
        if request.path == f"{FOLDER}/eurofxref-hist-90d.xml":
            return Response(200, self._last_90_days(), {"Content-Type": "text/xml"})
        return Response(404, "Not Found")

    @cached_property
    def _fixings(self) -> dict[date, dict[str, Decimal]]:
        """Each working day's rates, newest first."""
        ago = self._timeline.ago
        days = days_between(ago(self._timeline.days + HISTORY_DAYS), ago(1))
        return {
            day: self._fix(day)
            for day in sorted(days, reverse=True)
            if day.weekday() < 5 and (day.month, day.day) not in HOLIDAYS
        }

    def _fix(self, day: date) -> dict[str, Decimal]:
        random = self._timeline.random("ecb", day)
        rates = {}
        for phase, (currency, typical) in enumerate(TYPICAL_RATES.items()):
            drift = 1 + 0.03 * math.sin(day.toordinal() / 70 + phase) + random.uniform(-1, 1) / 400
            rates[currency] = (Decimal(typical) * Decimal(drift)).quantize(Decimal(typical))
        return rates

    def _history(self) -> bytes:
        rows = [["Date", *COLUMNS]] + [
            [str(day), *(str(rates.get(currency, "N/A")) for currency in COLUMNS)]
            for day, rates in self._fixings.items()
        ]
        buffer = io.BytesIO()
        with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
            archive.writestr("eurofxref-hist.csv", "".join(",".join(row) + ",\n" for row in rows))
        return buffer.getvalue()

    def _last_90_days(self) -> str:
        oldest = self._timeline.ago(90)
        cubes = (_cube(day, rates) for day, rates in self._fixings.items() if day >= oldest)
        return ENVELOPE.format("".join(cubes))


def _cube(day: date, rates: dict[str, Decimal]) -> str:
    quotes = "".join(f'<Cube currency="{name}" rate="{rate}"/>' for name, rate in rates.items())
    return f'<Cube time="{day}">{quotes}</Cube>'
