"""One self-contained HTML page: its styles, its data and its chart library are all inside."""

import string
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import product

import jinja2
from duckdb import DuckDBPyConnection as Connection
from plotly.offline import get_plotlyjs

from usagemart.report import charts
from usagemart.report.breakdown import Amount, Line, breakdown, lines_of, total
from usagemart.report.figures import figures
from usagemart.report.formats import rounded
from usagemart.report.period import period_of
from usagemart.report.published import Record

# Bills give their vendors in lower case, and a capital at the start of each word suits most.
SPELLINGS = {"aws": "AWS", "gcp": "GCP", "oci": "OCI", "openrouter": "OpenRouter"}


def render(connection: Connection, month: date | None = None) -> str:
    """Return the page of a month, by default the latest that has any cost."""
    period = period_of(connection, month)
    found = figures(connection, period)
    totals = {row["month_start"]: row for row in found["months"] if row["scope"] == "overall"}
    by_vendor = {(r["vendor"], r["month_start"]): r for r in found["months"] if r["vendor"]}
    this_month = totals.get(period.month)
    budget = next((row for row in found["budgets"] if row["scope"] == "overall"), None)
    partial = {key for key, row in by_vendor.items() if _is_partial(row)}

    def lines(rows: Iterable[Record]) -> list[Line]:
        return lines_of(
            row | {"is_partial": (row["vendor"], row["month_start"]) in partial} for row in rows
        )

    vendors = sorted(lines(by_vendor.values()), key=lambda line: -line.size(*totals))
    unknown = {(row["vendor"], row["month_start"]) for row in found["unknown_months"]}
    for line, column in product(vendors, totals):
        if (line.vendor, column) in unknown:
            line.months.setdefault(column, Amount(None, has_unpriced_use=False, is_partial=True))
    colours = charts.colours_of([line.vendor for line in vendors])
    breakdowns = {
        noun: breakdown(lines(found[f"{noun}s"]), period.month, period.before)
        for noun in ("service", "project")
    }

    def name_of(vendor: str) -> str:
        name = str(found["names"].get(vendor, vendor))
        return SPELLINGS.get(vendor, string.capwords(vendor)) if name == vendor else name

    def label_of(row: Record) -> str:
        return name_of(row["vendor"]) + (
            "" if row["account"] in ("default", None) else f" ({row['account']})"
        )

    drawn = {}
    if found["days"]:
        drawn["daily"] = charts.daily_spend(found["days"], colours, name_of, period.end)
    if this_month and this_month["spend"] is not None:
        is_comparable = budget and budget["currency"] == found["build"]["reporting_currency"]
        limit = this_month["budget"] if is_comparable else None
        drawn["month"] = charts.month_to_date(found["days"], this_month, limit, period.end)
    if found["staff"]:
        drawn["staff"] = charts.weekly_staff(found["staff"], colours, label_of)

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": rounded,
        "signed": _signed,
        "total": total,
        "vendor": name_of,
        "account": label_of,
        "month": lambda day: f"{day:%B %Y}",
        "day": lambda day: f"{day.day} {day:%b %Y}",
    }
    environment.tests["partial"] = _is_partial
    return environment.get_template("page.html").render(
        **found,
        period=period,
        currency=found["build"]["reporting_currency"],
        totals=totals,
        by_vendor=by_vendor,
        vendors=vendors,
        colours=colours,
        grey=charts.GREY,
        breakdowns=breakdowns,
        this_month=this_month,
        budget=budget,
        last_month=totals.get(period.before),
        charts=drawn,
        plotly=get_plotlyjs() if drawn else "",
    )


def _is_partial(month: Record) -> bool:
    """Say whether days are missing from a month's figure. Unpriced use has a mark of its own."""
    if month["is_forecast_complete"] is None:
        return not month["is_complete"]
    return not (month["is_forecast_complete"] or month["has_unpriced_use"])


def _signed(value: Decimal | None, places: int = 0) -> str:
    text = rounded(value, places).replace("-", "\u2212")
    return f"+{text}" if text[0].isdigit() and text.strip("0.") else text
