from datetime import UTC, date, datetime

from tests.support import DAY
from usagemart.extract.account import Account
from usagemart.extract.feeds import Run
from usagemart.extract.windows import Loaded
from usagemart.sources.firebender.feeds import MODEL_REQUESTS
from usagemart.sources.staffify.feeds import CALL_OUTCOMES, USAGE

TODAY = date(2026, 6, 10)
NOW = datetime(2026, 6, 10, 5, tzinfo=UTC)


def windows(feed, start=None, loaded=None, since=None, until=None, lookback=None):
    account = Account("any", "default", "key", start_date=start, lookback_days=lookback)
    found = feed.windows(account, Run(NOW, since, until), loaded or {})
    return [(window.first, window.last) for window in found]


def loaded(first, last, on):
    return {first + DAY * n: Loaded(on) for n in range((last - first).days + 1)}


def test_a_first_load_covers_a_year_newest_first():
    assert windows(USAGE) == [(date(2026, 5, 6), TODAY), (date(2025, 6, 10), date(2026, 5, 5))]


def test_a_long_history_is_cut_inside_the_cap_without_gap_or_overlap():
    found = windows(USAGE, start=date(2023, 1, 1))
    assert max((last - first).days + 1 for first, last in found) == 365
    assert sum((last - first).days + 1 for first, last in found) == 1257
    assert found[-1][0] == date(2023, 1, 1)


def test_a_repeat_asks_only_for_the_lookback():
    progress = loaded(date(2025, 6, 10), TODAY, on=TODAY)
    assert windows(USAGE, loaded=progress) == [(date(2026, 5, 6), TODAY)]
    assert windows(MODEL_REQUESTS, loaded=progress) == [(date(2026, 6, 7), TODAY)]
    assert windows(USAGE, loaded=progress, lookback=0) == [(TODAY, TODAY)]


def test_after_a_pause_the_days_that_were_still_changing_are_read_again():
    progress = loaded(date(2025, 6, 10), date(2026, 5, 1), on=date(2026, 5, 1))
    assert windows(MODEL_REQUESTS, loaded=progress)[-1][0] == date(2026, 4, 28)


def test_an_earlier_start_date_backfills():
    progress = loaded(date(2026, 3, 1), TODAY, on=TODAY)
    assert windows(USAGE, date(2026, 2, 1), progress)[1:] == [(date(2026, 2, 1), date(2026, 2, 28))]


def test_a_range_is_reloaded_whatever_is_stored_and_nothing_else_is():
    progress = loaded(date(2025, 6, 10), TODAY, on=TODAY)
    span = (date(2026, 1, 5), date(2026, 1, 9))
    assert windows(USAGE, loaded=progress, since=span[0], until=span[1]) == [span]


def test_no_model_requests_are_asked_for_before_they_exist():
    assert windows(MODEL_REQUESTS)[-1][0] == date(2025, 12, 31)


def test_outcomes_are_asked_for_by_calendar_month():
    assert windows(CALL_OUTCOMES, start=date(2026, 5, 20)) == [
        (date(2026, 6, 1), TODAY),
        (date(2026, 5, 1), date(2026, 5, 31)),
    ]
