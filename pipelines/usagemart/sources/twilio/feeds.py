"""Twilio's tables. Categories nest, and `totalprice` is the day's total, so never sum them all."""

import re
from collections.abc import Iterator

from usagemart.extract.columns import CURRENCY, DATE, NUMERAL, TEXT, Column
from usagemart.extract.errors import BadResponse
from usagemart.extract.feeds import Daily, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import cursor_at, pages, rows_at
from usagemart.extract.windows import Window

FIGURES = ("count", "usage", "price")
# Links to the same figures, many times the size of the rest of a row.
LINKS = ("uri", "subresource_uris")


def usage_records(api: Api, window: Window) -> Iterator[list[Row]]:
    def ask(next_page: str | None) -> Row:
        if next_page is None:
            params = {"StartDate": window.first, "EndDate": window.last, "PageSize": 1000}
            return api.get(f"{_account_path(api)}/Usage/Records/Daily.json", params)
        if not next_page.startswith("/"):
            raise BadResponse("`next_page_uri` is not a path, and keys go to no other host.")
        return api.get(next_page)

    asked_for = {"sid": api.account.options["account_sid"]}
    for page in pages(ask, lambda page: cursor_at(page, "next_page_uri", "usage_records")):
        rows = rows_at(page, "usage_records")
        if _lacks_currency(rows):
            raise BadResponse("no row has a `price_unit`.")
        yield [
            {name: value for name, value in row.items() if name not in LINKS} | asked_for
            for row in rows
            if row.get("category") == "totalprice" or not _is_unused(row)
        ]


def accounts(api: Api) -> list[Row]:
    """Return the account's parent. Standard API keys may not ask, so no API key does."""
    if "api_key_sid" in api.account.options:
        return []
    found = api.get_if_offered(f"{_account_path(api)}.json")
    # The answer holds the auth token, so nothing else of it is kept.
    return [{name: found.get(name) for name in ("sid", "owner_account_sid")}] if found else []


def balance(api: Api) -> list[Row]:
    """A subaccount has none of its own: it draws on its parent's."""
    asked_for = {"sid": api.account.options["account_sid"]}
    if any(row["owner_account_sid"] not in (None, row["sid"]) for row in accounts(api)):
        return []
    is_api_key = "api_key_sid" in api.account.options
    return [api.get(f"{_account_path(api)}/Balance.json", restricted=is_api_key) | asked_for]


def _account_path(api: Api) -> str:
    return f"/2010-04-01/Accounts/{api.account.options['account_sid']}"


def _is_unused(row: Row) -> bool:
    """Each day has a row for each of hundreds of categories, nearly all of them zero."""
    return all(name in row and _is_nothing(row[name]) for name in FIGURES)


def _lacks_currency(rows: list[Row]) -> bool:
    has_money = not all(_is_nothing(row.get("price")) for row in rows)
    return has_money and not any(row.get("price_unit") for row in rows)


def _is_nothing(figure: object) -> bool:
    return figure is None or bool(re.fullmatch(r"0+(\.0+)?", str(figure)))


USAGE_RECORDS = Daily(
    name="usage_records",
    fetch=usage_records,
    dated_by="start_date",
    window_days=36,
    unique_by=["category", "account_sid"],
    columns=[
        Column("sid", TEXT),
        Column("start_date", DATE),
        Column("category", TEXT),
        *(Column(name, NUMERAL, "nullable") for name in FIGURES),
        Column("count_unit", TEXT, "optional"),
        Column("usage_unit", TEXT, "optional"),
        Column("price_unit", CURRENCY, "optional"),
        Column("account_sid", TEXT, "optional"),
    ],
)

ACCOUNTS = Snapshot(
    name="accounts",
    fetch=accounts,
    id_column="sid",
    optional=True,
    columns=[Column("sid", TEXT), Column("owner_account_sid", TEXT)],
)

BALANCE = Snapshot(
    name="balance",
    fetch=balance,
    optional=True,
    columns=[
        Column("sid", TEXT),
        Column("account_sid", TEXT, "optional"),
        Column("balance", NUMERAL, "nullable"),
        Column("currency", TEXT, "nullable"),
    ],
)
