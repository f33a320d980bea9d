"""`usagemart close`."""

from argparse import Namespace
from datetime import date

from usagemart.cli import tables
from usagemart.cli.screen import Screen
from usagemart.close import Booking, book, publish, reopen
from usagemart.listener import Listener
from usagemart.report.formats import rounded
from usagemart.report.published import Record
from usagemart.settings import Settings, read_settings


class _WarnsOnce(Listener):
    """A close builds twice, and both builds have the same warnings."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._said: set[str] = set()

    def step(self, message: str) -> None:
        self._screen.step(message)

    def warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._screen.warn(message)


def close(arguments: Namespace, screen: Screen) -> int:
    settings, listener, month = read_settings(), _WarnsOnce(screen), arguments.month
    screen.redact = settings.redact
    if arguments.undo:
        obstacle = reopen(settings, month)
        screen.say(f"Reopened {month:%B %Y}. What had been booked is kept as a record.")
        if obstacle:
            screen.warn(obstacle)
            return 0
        return _publish(screen, listener, settings)
    with screen.progress():
        booking = book(settings, month, listener, arguments.force)
    _print_booking(screen, booking)
    return _publish(screen, listener, settings, month)


def _publish(
    screen: Screen, listener: Listener, settings: Settings, booked: date | None = None
) -> int:
    result = None
    try:
        with screen.progress():
            result = publish(settings, listener, booked)
        tables.print_result(screen, result, settings.folder)
        return int(result.has_failed)
    finally:
        if not (result and result.is_published):
            state = "closed" if booked else "open"
            screen.note(f"The month is {state}, and the next load or transform publishes that.")


def _print_booking(screen: Screen, booking: Booking) -> None:
    chargeback = booking.chargeback
    if booking.unmatched_invoices:
        screen.say("\nInvoices that differ, are missing or cannot be compared yet:\n")
        header = ["vendor", "account", "period", "status", "currency"]
        rows = map(_invoice, booking.unmatched_invoices)
        screen.table([*header, "invoiced", "computed", "difference"], rows, right=[5, 6, 7])
    screen.say(f"\nClosed {chargeback.month:%B %Y}. Booked, in {chargeback.currency}:\n")
    totals = [
        [label, *(rounded(amount, 2) for amount in amounts)]
        for label, *amounts in [*chargeback.by_team(), chargeback.total]
    ]
    screen.table(["team", "charges", "restatements", "amount"], totals, right=[1, 2, 3])
    screen.say()
    for gap in booking.gaps:
        screen.warn(f"closed by force. {gap}")


def _invoice(row: Record) -> list[str]:
    return [
        row["vendor"],
        row["account"] or "all",
        f"{row['period_start']} to {row['period_end']}",
        row["status"].replace("_", " "),
        row["currency"] or "",
        *(rounded(row[name], 2) for name in ("invoiced", "computed", "difference")),
    ]
