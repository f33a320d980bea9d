"""A client for each kind of bucket. Each lists objects and downloads one, and tries only once.

Errors are in our own words, since a server's or a library's may repeat a key.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class Object:
    # Its name after the bucket's url.
    name: str
    size: int
    etag: str
    # In UTC.
    modified_at: datetime

    @property
    def version(self) -> str:
        """Changes with its bytes."""
        return f"{self.size} {self.etag or self.modified_at}"


class Store(Protocol):
    def objects(self) -> Iterator[Object]: ...

    def chunks(self, wanted: Object) -> Iterator[bytes]:
        """Fail if the object is no longer the one that was listed."""


class StoreError(Exception):
    """The store cannot give what was asked for, for the reason given."""


class Outage(StoreError):
    """It did not answer properly, and may the next time."""


def answered(status: int, code: str | None, advice: str) -> StoreError:
    """`advice` says what to do about a refusal."""
    said = f"it answered {status}" + (
        f" {code}" if re.fullmatch(r"[A-Za-z]{1,60}", code or "") else ""
    )
    if status >= 500 or status in (408, 429):
        return Outage(said)
    if status == 412:
        return StoreError("it changed after it was listed, and the next load reads it")
    return StoreError(f"{said}. {advice}" if status in (401, 403) else said)
