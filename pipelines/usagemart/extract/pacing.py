"""When the next request may go: the run's own limits, and the vendor's rate limit."""

import math
import re
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from email.utils import parsedate_to_datetime
from typing import Any

from usagemart.extract.clock import Clock
from usagemart.extract.errors import AccountDown
from usagemart.extract.throttle import Host, Throttle

REQUESTS_PER_ACCOUNT = 8
# A longer wait is begun only for a vendor that has let requests through, and under a deadline.
LONGEST_WAIT_SECONDS = 300
# The headers in which vendors give the requests that are left, and when there will be more.
QUOTA_HEADERS = [
    ("X-RateLimit-Remaining", "X-RateLimit-Reset"),
    ("x-ratelimit-remaining-requests", "x-ratelimit-reset-requests"),
    ("anthropic-ratelimit-requests-remaining", "anthropic-ratelimit-requests-reset"),
]
SECONDS_IN = {"h": 3600, "m": 60, "s": 1, "ms": 0.001}


class Limits:
    """What all requests of a run share: a deadline, a time-out, connections, hosts and a clock."""

    def __init__(
        self, deadline_seconds: float = math.inf, timeout_seconds: float = 60, concurrency: int = 16
    ) -> None:
        self.timeout_seconds = timeout_seconds
        self.connections = threading.Semaphore(concurrency)
        self.stopped = threading.Event()
        self.hosts: dict[str, Host] = {}
        self.clock = Clock()
        self._deadline = time.monotonic() + deadline_seconds

    def seconds_left(self, needed: float = 0) -> float:
        """Return the time to the deadline, or raise if it is no more than `needed`."""
        left = self._deadline - time.monotonic()
        if left <= needed or self.stopped.is_set():
            raise AccountDown(
                "the run's deadline came first. What was complete is kept, and the next run "
                "goes on from there. USAGEMART__DEADLINE_MINUTES allows more time."
            )
        return left

    def sleep(self, seconds: float) -> None:
        self.seconds_left(needed=seconds)
        self.stopped.wait(seconds)


class Pacer:
    """Keeps one account's concurrent requests inside the quota that it is told of, or runs into."""

    def __init__(self, limits: Limits, base_url: str) -> None:
        self._limits = limits
        self._host = limits.hosts.setdefault(base_url, Host())
        self._throttle = Throttle(self._host)
        # Held by the request that goes next, so that one which was refused rejoins at the back.
        self._front = threading.Lock()
        self._changed = threading.Condition()
        self._in_flight = 0
        # Until an answer has come, one request goes alone: the key may be bad, the quota spent.
        self._remaining: float = 1
        self._resets_at = 0.0

    @contextmanager
    def turn(self, raise_if_down: Callable[[], None]) -> Iterator[None]:
        """Wait until a request may be sent, and count it as under way."""
        with self._front, self._changed:
            while (wait := self._seconds_to_wait()) is not None:
                raise_if_down()
                self._raise_if_too_long(wait)
                self._changed.wait(min(wait or math.inf, 0.2))
            self._in_flight += 1
            self._throttle.sent(time.monotonic())
        try:
            with self._limits.connections:
                raise_if_down()
                yield
        finally:
            with self._changed:
                self._in_flight -= 1
                self._changed.notify_all()

    def observe(self, status: int, headers: Mapping[str, str], asked: float | None) -> None:
        """Take note of an answer, the quota in it, and the wait that it asks for."""
        remaining, reset = _quota(headers)
        with self._changed:
            now = time.monotonic()
            if remaining is None or reset is None:
                self._remaining, self._resets_at = math.inf, 0
            elif now >= self._resets_at or remaining < self._remaining:
                # Answers overtake each other, so within a period the lowest count is the latest.
                self._remaining, self._resets_at = remaining, now + reset
            if status == 429:
                self._throttle.refused(now, asked)
            elif asked:
                self._throttle.hold(now + asked)
            elif status < 500:
                self._throttle.passed(now)

    def is_hopeless(self) -> bool:
        """Say whether the vendor has refused everything for too long to go on waiting."""
        with self._changed:
            return self._throttle.is_hopeless(time.monotonic())

    def _seconds_to_wait(self) -> float | None:
        """Return None to go now, or the least time to wait, which is 0 when it is not known."""
        now = time.monotonic()
        if now < self._throttle.ready_at:
            return self._throttle.ready_at - now
        if self._in_flight < min(self._remaining, self._throttle.at_once, REQUESTS_PER_ACCOUNT):
            return None
        if self._in_flight:
            return 0
        return self._resets_at - now if now < self._resets_at else None

    def _raise_if_too_long(self, wait: float) -> None:
        if wait > LONGEST_WAIT_SECONDS and not (
            self._host.passes and wait < self._limits.seconds_left() < math.inf
        ):
            raise AccountDown(
                f"the rate limit is spent for another {wait:.0f} s. "
                "The next run goes on from here.",
                429,
            )
        self._limits.seconds_left(needed=wait)


def asked_wait(headers: Mapping[str, str], body: Any) -> float | None:
    """Return the seconds that a refusal asks for, in any of the places vendors put them."""
    waits = [_seconds_until(headers.get("Retry-After"), headers), _retry_after_in(body)]
    if asked := [wait for wait in waits if wait is not None]:
        return max(asked)
    remaining, reset = _quota(headers)
    return reset if remaining == 0 else None


def _quota(headers: Mapping[str, str]) -> tuple[float | None, float | None]:
    for remaining, reset in QUOTA_HEADERS:
        if remaining in headers:
            return _number(headers[remaining]), _seconds_until(headers.get(reset), headers)
    return None, None


def _retry_after_in(body: Any) -> float | None:
    if not isinstance(body, dict):
        return None
    for key, value in body.items():
        wait = _number(value) if key in ("retryAfter", "retry_after") else _retry_after_in(value)
        if wait is not None:
            return wait
    return None


def _seconds_until(value: str | None, headers: Mapping[str, str]) -> float | None:
    """Read a delay, such as 40 or 1m30s, or a time, which counts from the vendor's own clock."""
    if value and re.fullmatch(r"([0-9]+(\.[0-9]+)?(ms|[hms]))+", value):
        return sum(float(n) * SECONDS_IN[unit] for n, unit in re.findall(r"([0-9.]+)(\D+)", value))
    moment = _number(value)
    if moment is None:
        moment = _time(value)
    elif moment < 1e9:
        return moment
    elif moment > 1e12:
        moment /= 1000
    if moment is None:
        return None
    return max(0, moment - (_time(headers.get("Date")) or time.time()))


def _number(value: Any) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if 0 <= number < math.inf else None


def _time(value: str | None) -> float | None:
    for parse in (parsedate_to_datetime, datetime.fromisoformat):
        with suppress(ValueError):
            return parse(value or "").timestamp()
    return None
