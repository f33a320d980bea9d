"""Sends each alert to a Slack-compatible webhook once, and again when it gets worse."""

import html
from collections.abc import Sequence
from time import sleep

from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.errors import VendorError
from usagemart.extract.pacing import asked_wait
from usagemart.extract.transport import Interrupted, Transport
from usagemart.listener import Listener
from usagemart.settings import Settings

ALERTS_A_MESSAGE = 20
TIMEOUT_SECONDS = 10
# Slack takes one message a second, and answers more with a 429 and Retry-After.
SECONDS_BETWEEN_MESSAGES = 1
TRIES = 5
# The most that a run waits after 429s, all messages together.
PATIENCE_SECONDS = 90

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
    webhook = Webhook(url)
    for start in range(0, len(due), ALERTS_A_MESSAGE):
        alerts = due[start : start + ALERTS_A_MESSAGE]
        lines = [f"{level.upper()}: {message}" for _, _, level, message in alerts]
        if cause := webhook.post(_text(lines)):
            listener.warn(
                f"{len(due) - start} alert(s) could not be sent to the webhook: {cause}. "
                "The next load tries again."
            )
            return
        connection.executemany(
            "insert into meta.sent_alerts values (?, ?)", [a[:2] for a in alerts]
        )


class Webhook:
    def __init__(self, url: str) -> None:
        self._url = url
        self._transport = Transport(url, {})
        self._wait: float = 0
        self._patience: float = PATIENCE_SECONDS

    def post(self, text: str) -> str | None:
        """Deliver one message, and return the cause if that fails."""
        # Only a 429 is tried again: after any other failure the message may have been posted.
        for _ in range(TRIES):
            sleep(self._wait)
            try:
                answer = self._transport.send(
                    "POST", self._url, TIMEOUT_SECONDS, json={"text": text}
                )
            except (Interrupted, VendorError) as error:
                return str(error).rstrip(".")
            self._wait = SECONDS_BETWEEN_MESSAGES
            if answer.status != 429:
                return None if 200 <= answer.status < 300 else str(answer)
            self._wait = max(self._wait, asked_wait(answer.headers, None) or 0)
            self._patience -= self._wait
            if self._patience < 0:
                return f"HTTP 429, which asks for a wait of {self._wait:.0f} s"
        return f"HTTP 429, on {TRIES} tries"


def _text(lines: Sequence[str]) -> str:
    # Escaped, a vendor's text cannot mention a channel or disguise a link.
    return "\n".join(["usagemart", *(html.escape(" ".join(line.split()), False) for line in lines)])
