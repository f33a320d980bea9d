"""Any other table, through settings that name its columns. It lands as FOCUS does."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import pyarrow as pa

from usagemart.extract.currencies import CURRENCIES
from usagemart.sources.bills.format import Column, Format, constant
from usagemart.sources.bills.formats.focus import COLUMNS, QUANTITY, QUANTITY_SQL
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.records import NUMBER, BadBill

# For each setting, the headings that it is likely to mean, the best first.
GUESSES = {
    "date": ["(usage|charge)?(start)?(date|day)(time)?", "(?!billing).*(date|day|time).*", "month"],
    "amount": [
        "(net|pretax)?(cost|amount)(inbillingcurrency)?",
        "(?!.*(center|centre|unit|rule)).*(cost|amount|total|spend).*",
        "charge|price|fee",
    ],
    "currency": ["(billing)?currency(code)?"],
    "account_id": ["billingaccountid"],
    "project": ["(subscription|project|workspace)(id)?"],
    "project_name": ["(subscription|project|workspace)name"],
    "product": ["metercategory|service(name)?", "product(name)?", "item|sku"],
    "category": ["charge(type|category)"],
    "quantity": ["(usage)?quantity|qty"],
    "unit": ["unit(ofmeasure)?"],
    "tags": ["tags|labels"],
    "team": ["team"],
    "user": ["(user)?email"],
    "model": ["model"],
}


def _named(cells: Cells, *settings: str) -> list[str]:
    """Return the heading that the first of these settings gives, if any is set."""
    for setting in (setting for setting in settings if setting in cells.settings):
        if not cells.has(heading := cells.settings[setting]):
            raise BadBill(f"it has no column {heading!r}, which the setting `{setting}` names")
        return [heading]
    return []


def _text(name: str, *settings: str) -> Column:
    return Column(name, pa.string(), lambda cells: cells.text(*_named(cells, *settings)))


def _money(name: str, *settings: str) -> Column:
    return Column(
        name, NUMBER, lambda c: c.number(*_named(c, *settings), required=True), is_summed=True
    )


def _currency(cells: Cells) -> str:
    is_code = cells.settings.get("currency", "").upper() in CURRENCIES
    return "null" if is_code else cells.text(*_named(cells, "currency"))


def _team(cells: Cells) -> str:
    tag = cells.tag(cells.settings.get("team_tag"), *_named(cells, "tags"))
    return f"coalesce({cells.text(*_named(cells, 'team'))}, {tag})"


_FILLED = {
    column.name: column
    for column in [
        _text("sub_account_id", "project", "project_name"),
        _text("sub_account_name", "project_name"),
        _text("service_name", "product"),
        _text("charge_category", "category"),
        Column("team", pa.string(), _team, is_varied=True),
        _text("model", "model"),
        _text("user", "user"),
        _text("unit", "unit"),
        Column(
            "quantity",
            QUANTITY,
            lambda cells: cells.number(*_named(cells, "quantity"), type=QUANTITY_SQL),
            is_summed=True,
        ),
        _money("billed_cost", "billed_amount", "amount"),
        _money("effective_cost", "amount"),
    ]
}

MAPPED = Format(
    name="mapped",
    table="charges",
    recognises=lambda header: False,
    columns=[_FILLED.get(c.name) or replace(c, sql=constant(None)) for c in COLUMNS],
    account=lambda cells: cells.text(*_named(cells, "account_id")),
    currency=_currency,
    starts=lambda cells: cells.moment(cells.settings["date"], required=True),
    ends=lambda cells: cells.month_end(cells.settings["date"]),
    total="effective_cost",
    billed="billed_cost",
    scope="sub_account_id",
)


def advice(path: str, headings: Sequence[str]) -> str:
    """Show the settings that would read a file, filled in as far as its headings allow."""
    words = re.findall(r"[a-z][a-z0-9]*", PurePosixPath(path).parts[0].lower().split(".")[0])
    name = next(iter(words), "vendor")
    files = re.sub(r"\d[\d_-]*\d|[\[\]?]", "*", path)
    values = {"files": files, "vendor": name, "date": "?", "amount": "?", "currency": "USD"}
    for setting, patterns in GUESSES.items():
        likely = (
            heading.strip()
            for pattern in patterns
            for heading in headings
            if re.fullmatch(pattern, re.sub(r"[\W_]", "", heading.lower()))
        )
        if guess := next(likely, None):
            values[setting] = guess
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]
    return "\n".join(
        [
            "its format is not known. Check these lines, and put them in .dlt/config.toml:\n",
            *(f"  {line}" for line in [f"[sources.bills.{name}]", *lines]),
            f"\nIts headings are {', '.join(filter(None, headings))[:2000]}.",
        ]
    )
