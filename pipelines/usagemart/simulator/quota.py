"""Fixed-window rate limiting."""

import math
import threading
import time
from typing import NamedTuple

Quota = tuple[int, float]
"""Requests allowed, and the window's length in seconds."""


class Allowance(NamedTuple):
    granted: bool
    limit: int
    remaining: int
    resets_at: float

    @property
    def retry_after(self) -> int:
        return max(math.ceil(self.resets_at - time.time()), 1)


class Meter:
    """Counts each key's requests. A window opens with its first request; a new quota starts one."""

    def __init__(self) -> None:
        self._windows: dict[tuple[str, Quota], tuple[float, int]] = {}
        self._lock = threading.Lock()

    def take(self, key: str, quota: Quota) -> Allowance:
        limit, seconds = quota
        with self._lock:
            now = time.time()
            resets_at, used = self._windows.get((key, quota), (now, 0))
            if now >= resets_at:
                resets_at, used = now + seconds, 0
            self._windows[key, quota] = resets_at, used + 1
        return Allowance(used < limit, limit, max(limit - used - 1, 0), resets_at)
