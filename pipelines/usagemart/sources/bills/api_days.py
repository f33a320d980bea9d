"""A day that a vendor's API has loaded is the API's, and no file's."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

from usagemart.extract.account import account_label
from usagemart.sources.bills.file_spans import FileSpan, Reason, spelt
from usagemart.sources.bills.records import Problem
from usagemart.sources.bills.times import DAY, days_in, midnight, next_month
from usagemart.sources.bills.vendor_names import usual_name


def exclude_api_days(span: FileSpan, loaded: Mapping[str, Collection[date]]) -> Iterator[Problem]:
    """Yield a problem where that may lose some of the file's cost. `loaded` is by account."""
    is_sure = span.account in loaded or span.file.is_account_named
    for account, api_days in loaded.items():
        if is_sure and account != span.account:
            continue
        api = f"the API of {account_label(usual_name(span.vendor), account)}"
        rows = {day: _days_of_rows(span, day) for day in span.days}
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


def _days_of_rows(span: FileSpan, day: date) -> list[date]:
    """Return the days that the rows which start on a day are for."""
    ends = [part.long_end_at for _, part in span.days[day] if part.long_end_at]
    if span.is_by_month and len({d.replace(day=1) for d in span.days}) == len(span.days):
        return list(days_in((midnight(day.replace(day=1)), next_month(day))))
    return list(days_in((midnight(day), max(ends, default=midnight(day + DAY)))))
