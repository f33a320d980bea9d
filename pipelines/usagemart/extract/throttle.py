"""Learns from a vendor's 429s how fast it may be asked. It has no clock and no threads."""

import math
from dataclasses import dataclass

# A limit is taken never to lift once it has outlasted both of these.
PATIENCE_SECONDS = 120
FEWEST_WAITS = 7
# With no hint, a wait is this share of the time for which the vendor has been refusing, so that
# little time is lost whether its window is a second or a minute.
SHARE_OF_REFUSAL = 0.25
SHORTEST_WAIT_SECONDS = 0.1
# The spacing of requests widens with each refusal, between these shares of the best mean spacing.
WIDENING = 1.2
LEAST_SHARE, MOST_SHARE = 0.1, 1.05
# The nth pass in a row narrows it by n times this: slowly near the limit, fast once that is gone.
NARROWING = 0.0001


@dataclass
class Host:
    """What one address has let through, for all accounts, since they may share its limit."""

    passes: int = 0
    passed_at: float = -math.inf


class Throttle:
    """After a 429 an account's requests all wait, then one tries alone, and the others follow.

    Waits alone would waste a bucket that fills sooner than its Retry-After of whole seconds. So
    a limit that strikes again has requests spaced out. The spacing is bounded by the best mean
    that was reached between two refusals, because some refusals come at any speed.
    """

    def __init__(self, host: Host) -> None:
        self._host = host
        self._held_until = self._sent_at = -math.inf
        self._spacing, self._best_spacing = 0.0, math.inf
        # Of the refusals that no pass has followed yet.
        self._refusing_since: float | None = None
        self._waits = 0
        self._is_trying = False
        # The time at which refusals last ended, the host's passes until then, and ours since.
        self._lifted: tuple[float, int] | None = None
        self._passes = 0

    @property
    def ready_at(self) -> float:
        return max(self._held_until, self._sent_at + self._spacing)

    @property
    def at_once(self) -> float:
        """How many requests may be under way."""
        if self._refusing_since is not None:
            return 1
        return self._passes if self._lifted else math.inf

    def is_hopeless(self, now: float) -> bool:
        if self._refusing_since is None or self._waits < FEWEST_WAITS:
            return False
        return now - max(self._refusing_since, self._host.passed_at) > PATIENCE_SECONDS

    def hold(self, until: float) -> None:
        self._held_until = max(self._held_until, until)

    def sent(self, now: float) -> None:
        # Answers to requests that were under way at a refusal say nothing of whether it has lifted.
        self._sent_at, self._is_trying = now, self._refusing_since is not None

    def refused(self, now: float, asked_wait: float | None) -> None:
        if self._refusing_since is None:
            self._refusing_since = now
        self._waits += self._is_trying
        self._sent_at = -math.inf
        guess = min(now - self._refusing_since, PATIENCE_SECONDS) * SHARE_OF_REFUSAL
        self.hold(now + (asked_wait or max(guess, SHORTEST_WAIT_SECONDS)))

    def passed(self, now: float) -> None:
        self._host.passes += 1
        self._host.passed_at = now
        if self._is_trying:
            self._lift(now)
        self._passes += 1
        self._spacing *= max(0, 1 - self._passes * NARROWING)

    def _lift(self, now: float) -> None:
        if self._lifted:
            then, passes = self._lifted
            mean = (now - then) / max(1, self._host.passes - passes)
            best = self._best_spacing = min(self._best_spacing, mean)
            self._spacing = min(
                max(self._spacing * WIDENING, best * LEAST_SHARE), best * MOST_SHARE
            )
        self._refusing_since, self._waits, self._is_trying = None, 0, False
        self._lifted, self._passes = (now, self._host.passes), 0
