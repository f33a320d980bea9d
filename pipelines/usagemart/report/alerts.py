"""The alerts of the published file, worst first."""

from datetime import UTC, datetime

from duckdb import DuckDBPyConnection as Connection

from usagemart.report.published import Record, records, require_table

LEVELS = ("info", "warning", "critical")
KNOWN_THROUGH = """
    select
        built_at::date as today,
        greatest(
            (select max(data_through) from dim_account), (select max(usage_date) from fct_cost)
        ) as last_day
    from dim_build
"""


def current_alerts(connection: Connection) -> list[Record]:
    """Return `fct_alerts`, and the one alert that no model can raise: that loads have stopped."""
    require_table(connection, "fct_alerts")
    alerts = records(connection, "from fct_alerts order by severity desc, alert_key")
    [build] = records(connection, "from dim_build")
    if build["stale_at"] > datetime.now(UTC).replace(tzinfo=None):
        return alerts
    stale = {
        "alert_key": "stale_file",
        "alert_type": "stale_file",
        "level": "critical",
        "severity": 3,
        "vendor": None,
        "account": None,
        "subject": None,
        "message": f"Nothing has been published since {build['built_at']:%Y-%m-%d %H:%M} UTC.",
    }
    return [stale, *alerts]


def unchecked(connection: Connection) -> str | None:
    """Say so if nothing is known of this month, since having no alerts then means nothing."""
    [known] = records(connection, KNOWN_THROUGH)
    today, last = known["today"], known["last_day"]
    if last is None:
        return "No use has been loaded yet, so nothing could be checked."
    if last < today.replace(day=1):
        return f"Nothing is known of {today:%B %Y}: the data ends on {last.day} {last:%B %Y}."
    return None


def reaches(alerts: list[Record], level: str) -> bool:
    return any(alert["level"] in LEVELS[LEVELS.index(level) :] for alert in alerts)
