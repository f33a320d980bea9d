"""When the next request may go: the run's own limits, and the vendor's rate limit."""

import math
import re
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from email.utils import parsedate_to_datetime
from typing import Any

from usagemart.extract.errors import AccountDown

REQUESTS_PER_ACCOUNT = 8
LONGEST_WAIT_SECONDS = 300
# The headers in which vendors give the requests that are left, and when there will be more.
QUOTA_HEADERS = [
    ("X-RateLimit-Remaining", "X-RateLimit-Reset"),
    ("x-ratelimit-remaining-requests", "x-ratelimit-reset-requests"),
    ("anthropic-ratelimit-requests-remaining", "anthropic-ratelimit-requests-reset"),
]
SECONDS_IN = {"h": 3600, "m": 60, "s": 1, "ms": 0.001}


class Limits:
    """What all requests of a run share: a deadline, a time-out and a number of connections."""

    def __init__(
        self, deadline_seconds: float = math.inf, timeout_seconds: float = 60, concurrency: int = 16
    ) -> None:
        self.timeout_seconds = timeout_seconds
        self.connections = threading.Semaphore(concurrency)
        self.stopped = threading.Event()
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
    """Keeps one account's concurrent requests inside the quota that its answers announce."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._changed = threading.Condition()
        self._in_flight = 0
        # Until an answer has come, one request goes alone: the key may be bad, the quota spent.
        self._remaining: float = 1
        self._resets_at = 0.0
        self._paused_until = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait until a request may be sent, and count it as under way."""
        with self._changed:
            while (wait := self._seconds_to_wait()) is not None:
                if wait > LONGEST_WAIT_SECONDS:
                    raise AccountDown(
                        f"the rate limit is spent for another {wait:.0f} s. "
                        "The next run goes on from here.",
                        429,
                    )
                self._limits.seconds_left(needed=wait)
                self._changed.wait(0.2)
            self._in_flight += 1
        try:
            with self._limits.connections:
                yield
        finally:
            with self._changed:
                self._in_flight -= 1
                self._changed.notify_all()

    def observe(self, headers: Mapping[str, str]) -> None:
        """Take note of the quota in an answer."""
        remaining, reset = _quota(headers)
        now = time.monotonic()
        with self._changed:
            if remaining is None or reset is None:
                self._remaining, self._resets_at = math.inf, 0
            elif now >= self._resets_at or remaining < self._remaining:
                # Answers overtake each other, so within a period the lowest count is the latest.
                self._remaining, self._resets_at = remaining, now + reset

    def pause(self, seconds: float) -> None:
        """Hold back every request of the account."""
        with self._changed:
            self._paused_until = max(self._paused_until, time.monotonic() + seconds)

    def _seconds_to_wait(self) -> float | None:
        """Return None to go now, or the least time to wait, which is 0 when it is not known."""
        now = time.monotonic()
        if now < self._paused_until:
            return self._paused_until - now
        if self._in_flight < min(self._remaining, REQUESTS_PER_ACCOUNT):
            return None
        if self._in_flight:
            return 0
        return self._resets_at - now if now < self._resets_at else None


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
