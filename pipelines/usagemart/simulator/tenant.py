"""The base of every vendor: one account's ledger, its books, and the API that exposes it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count
from random import Random
from typing import Any, ClassVar
from uuid import UUID

from usagemart.simulator.books import Books
from usagemart.simulator.messages import Refusal, Request, Response
from usagemart.simulator.quota import Allowance
from usagemart.simulator.stories import Story
from usagemart.simulator.timeline import Timeline

Json = dict[str, Any]
Routes = dict[tuple[str, str], Callable[[Request], Json | Response]]


@dataclass(kw_only=True, eq=False)
class Tenant(ABC):
    """An account with a vendor. A subclass's fields are the options of `Simulator.add`."""

    # The name under which a request for a later page carries its cursor, if the API has pages.
    cursor: ClassVar[str | None] = None

    timeline: Timeline
    account: str = "default"
    idle: bool = False
    story: Story = field(default_factory=Story)
    # The most that a page holds, however much was asked for.
    page_size: int = 1000

    def __post_init__(self) -> None:
        self.timeline = replace(self.timeline, doubled_from=self.story.upgraded_from)
        self.key = self.issue_key(self.random("key").randbytes(16).hex())
        self.spike_day = self.timeline.spike_day
        self._revisions = count()
        self.ledger: dict[date, list[Any]] = {
            day: self.generate(day, self.random(day))
            if self.story.is_used_on(day) and not self.idle
            else []
            for day in self.timeline
        }

    def settings(self) -> dict[str, str]:
        """What a source needs to be told to read this account."""
        return {"api_key": self.key}

    def revise(self, day: date) -> None:
        """Change the day's figures, differently on each call, as a late correction would."""
        random = self.random("revision", next(self._revisions))
        self.ledger[day] = self.revised(day, random)

    def empty(self, day: date) -> None:
        """Erase all of the day's usage."""
        self.ledger[day] = []

    def random(self, *scope: object) -> Random:
        return self.timeline.random(type(self).__name__, self.account, *scope)

    def entries(self, first: date = date.min, last: date = date.max) -> Iterator[Any]:
        """The ledger's rows from `first` to `last`, both included, in order of day."""
        for day in sorted(self.ledger):
            if first <= day <= last:
                yield from self.ledger[day]

    def quota_headers(self, allowance: Allowance) -> dict[str, str]:
        return {
            "X-RateLimit-Limit": str(allowance.limit),
            "X-RateLimit-Remaining": str(allowance.remaining),
            "X-RateLimit-Reset": str(math.ceil(allowance.resets_at)),
        }

    @abstractmethod
    def issue_key(self, secret: str) -> str:
        """Dress `secret` as one of this vendor's credentials."""

    @abstractmethod
    def generate(self, day: date, random: Random) -> list[Any]:
        """The day's ledger rows."""

    def revised(self, day: date, random: Random) -> list[Any]:
        """The day's ledger rows after a correction."""
        return self.generate(day, random)

    @abstractmethod
    def books(self) -> Books:
        """The expected totals, taken from the ledger and never from the API's answers."""

    @abstractmethod
    def accepts(self, request: Request) -> bool:
        """Whether the request carries this account's credential, in the right header."""

    @abstractmethod
    def routes(self) -> Routes:
        """The endpoints, by method and path."""

    @staticmethod
    @abstractmethod
    def refuse(refusal: Refusal) -> Response:
        """An error in the vendor's shape."""

    @abstractmethod
    def throttle(self, retry_after: int) -> Response:
        """The vendor's 429."""


def random_uuid(random: Random) -> str:
    return str(UUID(int=random.getrandbits(128), version=4))
