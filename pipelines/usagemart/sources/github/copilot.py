"""Copilot's seats and activity. They need rights of their own, and no cost depends on them."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import Any

from usagemart.extract.columns import BOOLEAN, DATE, DECIMAL, INTEGER, TEXT, TIMESTAMP, Column
from usagemart.extract.errors import BadResponse, VendorError
from usagemart.extract.feeds import Daily, Day, Snapshot
from usagemart.extract.http import Api, Row
from usagemart.extract.shapes import pages, rows_at
from usagemart.extract.windows import Window
from usagemart.sources.github.owner import ENTERPRISE, owner_of

HISTORY_DAYS = 365
# A day's report takes about three days to settle.
LOOKBACK_DAYS = 5
# The checksum of a day that has no report. stg_github__gaps makes its users unknown.
NO_REPORT = "no report"


def users(api: Api, window: Window) -> Iterator[Day]:
    owner, today = owner_of(api), datetime.now(UTC).date()

    def report(day: date) -> Row | None:
        if (today - day).days > HISTORY_DAYS:
            return None
        try:
            return api.get_linked(f"{owner.copilot}/metrics/reports/users-1-day", {"day": day})[0]
        except VendorError as error:
            is_too_soon = day >= today and error.status in (400, 404, 422)
            # An enterprise has 404 where an organization has 204.
            if is_too_soon or (owner.enterprise and error.status == 404):
                return None
            raise

    def one(day: date) -> Day:
        if (body := report(day)) is None:
            return Day(day, None, NO_REPORT)
        links = body.get("download_links")
        if not isinstance(links, list) or not all(isinstance(link, str) for link in links):
            raise BadResponse("the answer has no `download_links` list.")
        rows = [row for link in links for row in api.json_lines_at(link)]
        return Day(day, [_as_stored(row) | {"enterprise": owner.enterprise} for row in rows])

    has_report = False
    for day in api.each(one, reversed(window.days)):
        has_report |= day.rows is not None
        yield day
    if not has_report and window.last == today and len(window.days) > LOOKBACK_DAYS:
        api.warn(
            f"Copilot has no report since {window.first}, so its users are unknown. If it is in "
            "use, turn its metrics policy on, let api_key read them, and load with --since."
        )


def seats(api: Api) -> list[Row]:
    owner, today = owner_of(api), datetime.now(UTC).date()

    def ask(number: str | None) -> Row:
        params = {"per_page": 100, "page": number or "1"}
        body, linked = api.get_linked(f"{owner.copilot}/billing/seats", params)
        return {"rows": rows_at(body or {}, "seats"), "next": linked.get("page")}

    def keyed(seat: Row) -> Row:
        """Key a seat by its day too, so that each day keeps it once, however many runs see it."""
        assignee, organization = (_id_of(seat.get(name)) for name in ("assignee", "organization"))
        key = f"{today}/{organization}/{assignee or seat.get('created_at')}"
        return seat | {"enterprise": owner.enterprise, "key": key}

    listed = [seat for page in pages(ask, lambda page: page["next"]) for seat in page["rows"]]
    return [keyed(_without_links(seat)) for seat in listed]


def _id_of(named: Any) -> Any:
    return (named.get("id") or named.get("login")) if isinstance(named, dict) else None


def _without_links(row: Row) -> Row:
    kept = {key: value for key, value in row.items() if not key.endswith("url")}
    return {key: _without_links(v) if isinstance(v, dict) else v for key, v in kept.items()}


def _as_stored(row: Row) -> Row:
    """Drop the breakdowns, which repeat the row at many times its size. `day` is the table's."""
    kept = {key: value for key, value in row.items() if not key.startswith("totals_by_")}
    return {"report_day": kept.pop("day", None), **kept}


COPILOT_USERS = Daily(
    name="copilot_users",
    fetch=users,
    dated_by="report_day",
    window_days=366,
    lookback_days=LOOKBACK_DAYS,
    earliest=date(2025, 10, 10),
    optional=True,
    columns=[
        Column("report_day", DATE),
        ENTERPRISE,
        Column("user_id", TEXT),
        Column("user_login", TEXT),
        Column("user_initiated_interaction_count", INTEGER),
        Column("code_generation_activity_count", INTEGER),
        Column("code_acceptance_activity_count", INTEGER),
        Column("loc_added_sum", INTEGER, "optional"),
        Column("loc_deleted_sum", INTEGER, "optional"),
        *(Column(f"used_{feature}", BOOLEAN, "optional") for feature in ("agent", "chat", "cli")),
        Column("ai_credits_used", DECIMAL, "optional"),
    ],
)

COPILOT_SEATS = Snapshot(
    name="copilot_seats",
    fetch=seats,
    id_column="key",
    optional=True,
    columns=[
        Column("key", TEXT),
        ENTERPRISE,
        Column("assignee.login", TEXT, "optional"),
        Column("organization.login", TEXT, "optional"),
        Column("plan_type", TEXT, "optional"),
        Column("created_at", TIMESTAMP, "optional"),
        Column("last_activity_at", TIMESTAMP, "optional"),
        Column("pending_cancellation_date", TEXT, "optional"),
    ],
)
