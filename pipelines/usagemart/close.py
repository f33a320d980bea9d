"""The order of a close's steps: build, judge the month, book it, publish."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

from duckdb import DuckDBPyConnection as Connection

from usagemart import run
from usagemart.errors import BadSettings, Failure
from usagemart.listener import Listener
from usagemart.load.counting import first_few, stored_files
from usagemart.publish.copies import Copies
from usagemart.report import month_end
from usagemart.report.chargeback import Chargeback, read_chargeback
from usagemart.report.published import Record, published_file
from usagemart.settings import Settings
from usagemart.sources.bills.folder.waiting import waiting_files
from usagemart.transform.build import Builder
from usagemart.warehouse import closes
from usagemart.warehouse.database import working_file
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.result import Result
from usagemart.warehouse.snapshot import require_data


@dataclass(frozen=True)
class Booking:
    chargeback: Chargeback
    # What was not known, in a close that was forced.
    gaps: list[str]
    unmatched_invoices: list[Record]


def book(settings: Settings, month: date, listener: Listener, force: bool = False) -> Booking:
    """Build from today's inputs, and store the month's chargeback. Any later run publishes it."""
    if month >= datetime.now(UTC).date().replace(day=1):
        raise BadSettings(f"{month:%Y-%m} is not over (UTC), so it cannot be closed.")
    require_data(settings)
    with exclusive(settings.folder), Builder(settings) as builder:
        with working_file(settings) as connection:
            closed = closes.closed_months(connection)
        if month in closed:
            raise BadSettings(
                f"{month:%Y-%m} is already closed, since {closed[month]:%Y-%m-%d %H:%M} UTC. Any "
                "load or transform publishes that, and --undo reopens it."
            )
        _require_marts(_build(settings, builder, listener))
        with builder.built_file() as connection:
            if error := _ignored(connection, closed):
                raise Failure(error)
            booking = _judge(connection, settings, month, force)
            closes.store(connection, month, settings.reporting_currency, bool(booking.gaps))
    return booking


def reopen(settings: Settings, month: date) -> str | None:
    """Reopen a month whatever the inputs and models are like. Return what blocks publishing."""
    require_data(settings)
    with exclusive(settings.folder), working_file(settings) as connection:
        closed = closes.closed_months(connection)
        if month not in closed:
            others = closes.listed(closed) or "none"
            raise BadSettings(f"{month:%Y-%m} is not closed. Closed: {others}.")
        closes.reopen(connection, month)
        return closes.currency_conflict(connection, settings.reporting_currency)


def publish(settings: Settings, listener: Listener, booked: date | None = None) -> Result:
    """Publish what is stored, and see that a month that was just booked shows as closed."""
    result = run.load(settings, [], listener)
    if booked and result.is_published:
        with published_file(settings.folder) as connection:
            if error := _ignored(connection, [booked]):
                result.errors.append(error)
    return result


def _build(settings: Settings, builder: Builder, listener: Listener) -> list[Mart]:
    # A month must not be booked with settings that its publishing would refuse.
    Copies(settings)
    result = run.prepare_stored(settings, builder, listener)
    if result.errors:
        raise Failure("\n".join(["nothing was closed:", *result.errors]))
    # A model of the user's own that fails is no part of a close. Publishing names it.
    marts, _ = builder.build(listener)
    return marts


def _judge(connection: Connection, settings: Settings, month: date, force: bool) -> Booking:
    chargeback = read_chargeback(connection, month)
    if not chargeback.lines and not month_end.has_data(connection, month):
        raise BadSettings(f"{month:%Y-%m} has no data, so there is nothing to close.")
    waiting = waiting_files(settings.bills_folder, stored_files(connection), month)
    gaps = month_end.gaps(connection, month)
    gaps += first_few([f"{path} has not been loaded as it is now" for path in waiting])
    if gaps and not force:
        raise BadSettings(
            f"{month:%Y-%m} was not closed, because its cost is not fully known:\n"
            + "".join(f"  {gap}\n" for gap in gaps)
            + "Load those days and enter missing prices, or book what is known with --force."
            + _advice_on_bills(connection)
        )
    return Booking(chargeback, gaps, month_end.unmatched_invoices(connection, month))


def _advice_on_bills(connection: Connection) -> str:
    if not stored_files(connection):
        return ""
    rows = connection.execute("select distinct path from raw_bills.problems order by 1").fetchall()
    unread = ", ".join(first_few([path for (path,) in rows]))
    return (
        "\nIf a bill holds its whole month, say so with the setting whole_months. If a vendor's "
        "bills have ended, enter it in inputs/ended.csv, under the headings vendor,account,to. "
        "If only one export has, name its projects there too, under project: `usagemart alerts` "
        "lists them."
        + f"\nMend, skip or remove what cannot be read or counted: {unread}"
        * bool(unread)
    )


def _require_marts(marts: Sequence[Mart]) -> None:
    """Go by what was built, since the working file keeps the tables of models that are gone."""
    built = {mart.label for mart in marts}
    if missing := [table for table in month_end.TABLES if table not in built]:
        raise Failure(
            f"a close needs {', '.join(missing)}, which the dbt project does not build. "
            "Run `usagemart upgrade`, or `usagemart init` if you have deleted its models."
        )


def _ignored(connection: Connection, closed: Iterable[date]) -> str | None:
    months = [month for month in closed if not month_end.shows_as_closed(connection, month)]
    if not months:
        return None
    return (
        f"the dbt project does not read the closed months, so it shows {closes.listed(months)} "
        "as open. Run `usagemart upgrade`, or take back your edits of rpt_chargeback and dim_close."
    )
