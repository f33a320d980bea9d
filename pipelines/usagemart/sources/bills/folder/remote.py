"""Asks a bucket's store for its files, tries again after an outage, and never waits past a time."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import TypeVar

from usagemart.extract.bucket import Bucket
from usagemart.extract.listing import is_litter
from usagemart.sources.bills.folder.stores import Object, Outage, Store, StoreError

WAITS_SECONDS = (1, 3)
T = TypeVar("T")


@dataclass(frozen=True)
class Patience:
    # For the store to send anything at all.
    timeout_seconds: float
    # By time.monotonic().
    deadline: float


class Remote:
    def __init__(self, bucket: Bucket, patience: Patience) -> None:
        self.bucket, self._deadline = bucket, patience.deadline
        self._store = _store(bucket, patience.timeout_seconds)

    def files(self) -> dict[str, Object]:
        """Return the objects by path. An empty list is more likely a mistake than the truth."""

        def listing() -> dict[str, Object]:
            files = {}
            for found in self._store.objects():
                self._seconds_left()
                if _is_file(found.name):
                    files[f"{self.bucket.url}/{found.name}"] = found
            return files

        if files := self._ask(listing):
            return files
        raise StoreError("it holds no files. Check that `url` names the right folder")

    def download(self, wanted: Object, target: Path) -> None:
        def copy() -> None:
            with target.open("wb") as file:
                for chunk in self._store.chunks(wanted):
                    self._seconds_left()
                    file.write(chunk)

        self._ask(copy)

    def peek(self, wanted: Object) -> None:
        """Fail unless the object may be read."""
        self._ask(lambda: next(self._store.chunks(wanted), None))

    def _ask(self, request: Callable[[], T]) -> T:
        for seconds in WAITS_SECONDS:
            try:
                return self._in_time(request)
            except Outage:
                time.sleep(min(seconds, self._seconds_left()))
        return self._in_time(request)

    def _in_time(self, request: Callable[[], T]) -> T:
        """A socket's time-out cannot end an answer that drips. A thread can be left behind."""
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(request())
            except Exception as error:
                outcome.set_exception(error)

        self._seconds_left()
        thread = Thread(target=run, daemon=True)
        thread.start()
        while thread.is_alive():
            thread.join(self._seconds_left())
        return outcome.result()

    def _seconds_left(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise Outage("the deadline has passed")
        return left


def _store(bucket: Bucket, timeout_seconds: float) -> Store:
    if bucket.scheme == "az":
        from usagemart.sources.bills.folder.stores.azure import Azure

        return Azure(bucket, timeout_seconds)
    from usagemart.sources.bills.folder.stores.s3 import S3

    return S3(bucket, timeout_seconds)


def _is_file(name: str) -> bool:
    """A console makes an empty object for a folder. Dots are names here like any other."""
    parts = name.split("/")
    return bool(parts[-1]) and not any(is_litter(part) for part in parts if part.strip("."))
