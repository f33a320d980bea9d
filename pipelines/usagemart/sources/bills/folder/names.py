"""What the names of delivered files and their folders say, whichever cloud wrote them."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, datetime
from posixpath import basename, dirname, join
from urllib.parse import unquote

PART = re.compile(r"((?<!\d)00\d{3,}|(?<![a-z])(part|shard)[_-]?\d+(_\d+)?)(?=(\.\w+)*$)", re.I)
NUMBER = re.compile(r"(?<![\d_])00\d{3,}(?=(\.\w+)*$)")
TIME = re.compile(r"(20\d\d)-?(\d\d)-?(\d\d)T?(\d\d)\D?(\d\d)(?:\D?(\d\d))?")
# Positions with no time: of the delivery that a manifest calls current, and of the others.
LATEST, EARLIER = "9999", "0"


def without_number(path: str, number: re.Pattern[str] = PART) -> str:
    """Return the name that all numbered parts of a delivery share."""
    return join(dirname(path), number.sub("*", basename(path)))


def loosely(path: str) -> str:
    """Copying may change a name's case and colons, and unpacking its end."""
    return re.sub(r"\.(gz|zip)$|[^\w/]|_", "", unquote(path).lower())


def time_in(name: str | None) -> datetime | None:
    with suppress(ValueError):
        if found := TIME.match(unquote(name or "")):
            return datetime.fromisoformat("{}{}{}T{}{}{}".format(*found.groups("00")))
    return None


def position_of(made_at: datetime | None) -> str:
    return made_at.isoformat() if made_at else ""


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])
