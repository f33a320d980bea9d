"""Where fetching threads leave batches for the one thread that stores them."""

import threading
import time
from collections import defaultdict

from usagemart.extract.feeds import Batch

# A commit has a fixed cost, so batches gather until there are this many rows or they are this
# old. Fetching pauses at the same number of rows, which is what keeps memory flat.
MOST_ROWS = 200_000
LONGEST_SECONDS = 2.0


class Inbox:
    def __init__(self, jobs: int, stopped: threading.Event) -> None:
        self.jobs_left = jobs
        self._stopped = stopped
        self._changed = threading.Condition()
        self._batches: dict[str, list[Batch]] = defaultdict(list)
        self._rows = 0

    def put(self, vendor: str, batch: Batch) -> None:
        with self._changed:
            while self._rows >= MOST_ROWS and not self._stopped.is_set():
                self._changed.wait(0.2)
            self._batches[vendor].append(batch)
            self._rows += len(batch.rows)
            self._changed.notify_all()

    def finish_job(self) -> None:
        with self._changed:
            self.jobs_left -= 1
            self._changed.notify_all()

    def take(self, since: float) -> dict[str, list[Batch]] | None:
        """Return each vendor's batches since a monotonic time, or None when all work is done."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._rows >= MOST_ROWS or not self.jobs_left,
                since + LONGEST_SECONDS - time.monotonic(),
            )
            if not self.jobs_left and not self._batches:
                return None
            taken, self._batches, self._rows = self._batches, defaultdict(list), 0
            self._changed.notify_all()
            return taken
