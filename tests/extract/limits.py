"""Rate limits as vendors keep them. `take` gives 0 for a pass, or else the seconds to wait."""


class Bucket:
    def __init__(self, size, per_second):
        self.size, self.per_second, self.tokens, self.at = size, per_second, size, None

    def take(self, now):
        elapsed = 0 if self.at is None else now - self.at
        self.tokens, self.at = min(self.size, self.tokens + elapsed * self.per_second), now
        if self.tokens < 1:
            return (1 - self.tokens) / self.per_second
        self.tokens -= 1
        return 0

    def least_seconds(self, requests):
        return (requests - self.size) / self.per_second


class FixedWindow:
    """A window opens with its first request, so any time that a client oversleeps is lost."""

    def __init__(self, size, seconds):
        self.size, self.seconds, self.used, self.ends_at = size, seconds, 0, 0

    def take(self, now):
        if now >= self.ends_at:
            self.used, self.ends_at = 0, now + self.seconds
        self.used += 1
        return 0 if self.used <= self.size else self.ends_at - now

    def least_seconds(self, requests):
        return (requests - 1) // self.size * self.seconds
