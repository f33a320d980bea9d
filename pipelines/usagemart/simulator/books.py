"""What a correct load of one account must add up to."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

Key = TypeVar("Key")


class CostKey(NamedTuple):
    day: date
    project: str | None
    product: str | None
    agent_id: str | None = None
    model: str | None = None
    user_email: str | None = None


class VolumeKey(NamedTuple):
    day: date
    project: str | None
    metric: str
    agent_id: str | None = None
    model: str | None = None
    user_email: str | None = None


@dataclass
class Books:
    """Totals in the vendor's own currency, with entries of zero left out."""

    currency: str
    cost: dict[CostKey, Decimal] = field(default_factory=dict)
    metered: dict[CostKey, Decimal] = field(default_factory=dict)
    volume: dict[VolumeKey, Decimal] = field(default_factory=dict)
    topups: dict[date, Decimal] = field(default_factory=dict)
    active: dict[date, set[str]] = field(default_factory=dict)
    engaged: dict[date, set[str]] = field(default_factory=dict)

    def spend(self, key: CostKey, amount: Decimal, *, billed: bool = True) -> None:
        _add(self.metered, key, amount)
        if billed:
            _add(self.cost, key, amount)

    def count(self, key: VolumeKey, quantity: Decimal | int) -> None:
        _add(self.volume, key, quantity)

    def top_up(self, day: date, amount: Decimal) -> None:
        _add(self.topups, day, amount)

    def attend(self, day: date, email: str, *, engaged: bool) -> None:
        self.active.setdefault(day, set()).add(email)
        if engaged:
            self.engaged.setdefault(day, set()).add(email)


def _add(totals: dict[Key, Decimal], key: Key, amount: Decimal | int) -> None:
    if total := totals.pop(key, Decimal()) + amount:
        totals[key] = total
