"""Sends each alert to a Slack-compatible webhook once, and again when it gets worse."""

import html
from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.errors import VendorError
from usagemart.extract.transport import Interrupted, Transport
from usagemart.listener import Listener
from usagemart.settings import Settings

ALERTS_A_MESSAGE = 20
TIMEOUT_SECONDS = 10

DUE = """
    select alert_key, severity, level, message
    from fct_alerts as alerts
    where not exists (
        from meta.sent_alerts as sent
        where sent.alert_key = alerts.alert_key and sent.severity >= alerts.severity
    )
    order by severity desc, alert_key
"""


def send_alerts(connection: Connection, settings: Settings, listener: Listener) -> None:
    """An alert is recorded only once delivered, and forgotten once it has cleared."""
    if not (url := settings.webhook_url):
        return
    connection.execute(
        "delete from meta.sent_alerts where alert_key not in (select alert_key from fct_alerts)"
    )
    due = connection.execute(DUE).fetchall()
    for start in range(0, len(due), ALERTS_A_MESSAGE):
        alerts = due[start : start + ALERTS_A_MESSAGE]
        if cause := _post(url, [f"{level.upper()}: {message}" for _, _, level, message in alerts]):
            listener.warn(
                f"{len(due) - start} alert(s) could not be sent to the webhook: {cause}. "
                "The next load tries again."
            )
            return
        connection.executemany(
            "insert into meta.sent_alerts values (?, ?)", [a[:2] for a in alerts]
        )


def _post(url: str, lines: Sequence[str]) -> str | None:
    """Deliver one message, and return the cause if that fails."""
    # Escaped, a vendor's text cannot mention a channel or disguise a link.
    text = "\n".join(["usagemart", *(html.escape(" ".join(line.split()), False) for line in lines)])
    try:
        answer = Transport(url, {}).send("POST", url, TIMEOUT_SECONDS, json={"text": text})
    except (Interrupted, VendorError) as error:
        return str(error)
    return None if 200 <= answer.status < 300 else f"HTTP {answer.status}"
