"""How cost with no team is split. The rows of one vendor, account and product are a rule."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from usagemart.inputs.files.file import (
    InputFile,
    Record,
    grouped,
    layout,
    overlaps,
    share_a_day,
    spellings,
)
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.rows import BadRow, Row

METHODS = spellings(fixed="", by_cost="cost by_spend", by_users="users by_user by_active_users")
SCOPE = ("vendor", "account", "product")


def _read(row: Row) -> Record:
    method = row.choice("method", METHODS)
    if method != "fixed" and row.has("team"):
        raise BadRow(f"{method} splits among all teams, so leave team empty")
    has_percent = method == "fixed" or row.has("percent")
    percent, has_sign = row.percent("percent") if has_percent else (None, False)
    first, last = row.span()
    return {
        **{name: row.name(name, default="") or None for name in SCOPE},
        "method": method,
        "team": row.text("team") if method == "fixed" else None,
        "percent": percent,
        # A number with no sign, until the other rows have shown what it means.
        "bare": None if has_sign else percent,
        "first_day": first,
        "last_day": last,
    }


def _check(records: list[Record]) -> Iterator[BadTable]:
    rules = list(grouped(records, *SCOPE))
    yield from _settle_fractions(rules)
    rests = [record for record in records if record["percent"] is None]
    yield from overlaps(rests, *SCOPE, cause="line {} takes the rest too. Give one a percent")
    for rule in rules:
        for parts in _at_once(rule):
            # Thirds that a spreadsheet has rounded may pass 100 in their last digit.
            if (total := round(sum(part["percent"] or Decimal(0) for part in parts), 9)) > 100:
                lines = ", ".join(str(part["line"]) for part in parts)
                cause = f"lines {lines} add up to {float(total):.12g}%, which is over 100%"
                yield BadTable(cause, parts[-1]["line"])


def _settle_fractions(rules: list[list[Record]]) -> Iterator[BadTable]:
    """Read 0.25 as 25% or as 0.25%, as its own rule shows, or else as all the others do."""
    scales = [_scale(rule) for rule in rules]
    shown = {scale for scale in scales if scale}
    for rule, own in zip(rules, scales, strict=True):
        scale = own or (min(shown) if len(shown) == 1 else None)
        for part in rule:
            if (bare := part.pop("bare")) and scale:
                part["percent"] = bare * scale
            elif bare:
                cause = f"percent {bare} is ambiguous. Write {bare.scaleb(2):f}% or {bare}%"
                yield BadTable(cause, part["line"])


def _scale(rule: list[Record]) -> int | None:
    """Return 100 if a rule's bare numbers are plainly fractions, and 1 if plainly not."""
    if any((part["bare"] or 0) > 1 for part in rule):
        return 1
    for parts in _at_once(rule):
        if any(part["bare"] for part in parts) and sum(bool(p["percent"]) for p in parts) > 1:
            as_written = sum(part["percent"] or 0 for part in parts)
            if as_written == 100:
                return 1
            if 99 <= round(as_written + 99 * sum(part["bare"] or 0 for part in parts)) <= 101:
                return 100
    return None


def _at_once(rule: list[Record]) -> Iterator[list[Record]]:
    """Yield the parts that apply on each day on which one of them starts."""
    for start in sorted({part["first_day"] or date.min for part in rule}):
        yield [part for part in rule if share_a_day(part, {"first_day": start, "last_day": start})]


ALLOCATIONS = InputFile(
    "allocations",
    layout(
        "vendor account product method team percent from to",
        required="method",
        percent=["percentage", "pct", "share", "split"],
    ),
    _read,
    _check,
)
