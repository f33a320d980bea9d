"""A day that a vendor's API has loaded is the API's, and no file's."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date

from usagemart.extract.account import account_label
from usagemart.sources.bills.file_spans import FileSpan, Reason, spelt
from usagemart.sources.bills.records import Problem
from usagemart.sources.bills.times import DAY, LONGEST_MONTH, days_in, midnight, next_month
from usagemart.sources.bills.vendor_names import usual_name


def exclude_api_days(span: FileSpan, loaded: Mapping[str, Collection[date]]) -> Iterator[Problem]:
    """Yield a problem where that may lose some of the file's cost. `loaded` is by account."""
    is_sure = span.account in loaded or span.file.is_account_named
    for account, api_days in loaded.items():
        if is_sure and account != span.account:
            continue
        api = f"the API of {account_label(usual_name(span.vendor), account)}"
        rows = _days_of_rows(span)
        if not (days := [day for day in rows if any(d in api_days for d in rows[day])]):
            continue
        span.excluded_days |= dict.fromkeys(days, Reason("{other} counts {days}", api))
        last = max(api_days)
        if not is_sure:
            message = (
                f"{span.name} and {api} both have charges {spelt(days)}, so those of the file are "
                f'left out. Give it a [sources.bills.NAME] with account = "{account}" if they are '
                "the same, or with another name if not."
            )
            yield Problem(span.name, message)
        elif lacking := [d for day in days for d in rows[day] if d < last and d not in api_days]:
            message = (
                f"{span.name} has a row for several days, of which {api} lacks those "
                f"{spelt(lacking)}. The row cannot be split, and is left out. Load those days, or "
                "use a file with a row for each day."
            )
            yield Problem(span.name, message)


def of_several_organizations(spans: Iterable[FileSpan]) -> Iterator[tuple[FileSpan, Problem]]:
    """An API's account is one organization, so not all of these can have been the API's."""
    by_account = defaultdict(list)
    for span in spans:
        if span.format.scope == "organization" and span.excluded_days:
            by_account[span.label].append(span)
    for label, own in by_account.items():
        if len({scope for span in own for scope in span.scopes}) > 1:
            message = (
                f"{' and '.join(span.name for span in own)} are of several organizations, and the "
                f"API of {label} is of one. Give the others a [sources.bills.NAME] with an "
                "`account` each. Until then they are left out on the API's days."
            )
            yield from ((span, Problem(span.name, message)) for span in own)


def _days_of_rows(span: FileSpan) -> dict[date, list[date]]:
    """Return the days of use that each day's rows are for. A fee has only its first."""
    months = {day.replace(day=1) for day in span.days}
    if span.is_by_month and len(months) == len(span.days):
        return {d: list(days_in((midnight(d.replace(day=1)), next_month(d)))) for d in span.days}
    last_days = {day: day for day in span.days}
    for charges in span.charges if any(part.long_end_at for part in span.parts) else []:
        for last_day, category, _ in charges.kinds:
            is_short = bool(last_day and last_day - charges.day < LONGEST_MONTH)
            if last_day and (category == "usage" or (is_short and not category)):
                last_days[charges.day] = max(last_days[charges.day], last_day)
    return {d: list(days_in((midnight(d), midnight(last + DAY)))) for d, last in last_days.items()}
