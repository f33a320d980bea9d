"""The throttle against each kind of limit, on a clock that the test moves."""

import math
from collections import deque
from itertools import cycle

import pytest

from tests.extract.limits import Bucket, FixedWindow
from usagemart.extract.pacing import REQUESTS_PER_ACCOUNT
from usagemart.extract.throttle import Host, Throttle

LATENCY = 0.05


def play(take, is_hinted, *requests):
    """Send each account's requests. Return the seconds, the refusals and the requests left."""
    host = Host()
    left = {Throttle(host): count for count in requests}
    answers, now, refusals = deque(), 0, 0
    while answers or any(left.values()):
        free = [
            throttle
            for throttle in left
            if left[throttle]
            and sum(a[1] is throttle for a in answers) < min(REQUESTS_PER_ACCOUNT, throttle.at_once)
        ]
        throttle = min(free, key=lambda t: max(now, t.ready_at), default=None)
        if throttle and not (answers and answers[0][0] <= max(now, throttle.ready_at)):
            now = max(now, throttle.ready_at)
            throttle.sent(now)
            left[throttle] -= 1
            answers.append((now + LATENCY, throttle, take(now)))
            continue
        now, throttle, wait = answers.popleft()
        if not wait:
            throttle.passed(now)
            continue
        left[throttle] += 1
        refusals += 1
        throttle.refused(now, math.ceil(wait) if is_hinted else None)
        if throttle.is_hopeless(now):
            break
    return now, refusals, sum(left.values())


@pytest.mark.parametrize("requests", [[500], [100, 150, 250]], ids=["alone", "shared"])
@pytest.mark.parametrize("is_hinted", [True, False])
@pytest.mark.parametrize(
    ("kind", "size", "pace", "share"),
    [
        (Bucket, 30, 1, 0.95),
        (Bucket, 5, 2, 0.9),
        (Bucket, 1, 1, 0.85),
        (Bucket, 1, 0.7, 0.85),
        (Bucket, 1, 0.1, 0.85),
        (FixedWindow, 60, 60, 0.8),
        (FixedWindow, 5, 60, 0.85),
        (FixedWindow, 2, 3, 0.85),
        # A second's wait after each refusal would use 0.2, 0.4 and 0.3 of these.
        (Bucket, 1, 5, 0.7),
        (Bucket, 2, 5, 0.7),
        (Bucket, 3, 10, 0.6),
    ],
)
def test_a_limit_that_lets_requests_through_is_used_nearly_fully(
    kind, size, pace, share, is_hinted, requests
):
    limit = kind(size, pace)
    seconds, _, left = play(limit.take, is_hinted, *requests)
    assert left == 0
    assert limit.least_seconds(500) / seconds > share


def test_few_requests_are_wasted_on_a_bucket_that_gives_only_retry_after():
    _, refusals, _ = play(Bucket(30, 1).take, True, 500)
    assert refusals < 500 / 3


def test_refusals_that_come_at_any_speed_slow_a_load_by_little_more_than_their_waits():
    every_tenth = cycle([0] * 9 + [1])
    seconds, refusals, left = play(lambda _: next(every_tenth), True, 500)
    assert left == 0
    assert seconds < 3 * refusals


def test_a_limit_that_has_gone_is_forgotten():
    bucket = Bucket(1, 1)
    seconds, _, _ = play(lambda now: bucket.take(now) if now < 60 else 0, True, 2000)
    assert seconds < 60 + 120


def test_a_429_with_no_hint_is_waited_for_longer_than_a_minute_but_not_for_ever():
    seconds, refusals, left = play(lambda _: 1, False, 1)
    assert left == 1
    assert 60 < seconds < 300
    assert refusals < 40


@pytest.mark.parametrize(("asked", "patience"), [(1, 120), (60, 7 * 60)])
def test_a_vendor_that_always_asks_for_a_wait_is_given_up(asked, patience):
    seconds, _, left = play(lambda _: asked, True, 1)
    assert left == 1
    assert patience < seconds < patience + 2


def test_an_account_is_not_given_up_while_another_takes_all_of_their_limit():
    host = Host()
    starved, other = Throttle(host), Throttle(host)
    for now in range(1000):
        other.sent(now)
        other.passed(now)
        starved.sent(now)
        starved.refused(now, 1)
        assert not starved.is_hopeless(now)
    assert starved.is_hopeless(1000 + 120)
