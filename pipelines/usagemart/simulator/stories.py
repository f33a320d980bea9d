"""What happens to an account over time. Most are old, steady and fully loaded; these are not."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta


@dataclass(frozen=True, kw_only=True)
class Story:
    """Each field is the first day on which something holds."""

    used_from: date = date.min
    idle_from: date = date.max
    # A larger plan, on which use doubles.
    upgraded_from: date = date.max
    # The account's start date.
    loaded_from: date | None = None
    # These two go by the clock: the vendor refuses the key, and the key is taken out.
    refused_from: date = date.max
    removed_from: date = date.max

    def is_used_on(self, day: date) -> bool:
        return self.used_from <= day < self.idle_from

    def settings(self, usual: dict[str, str]) -> dict[str, str]:
        """Return the account's settings now. It has none before its start date."""
        today = datetime.now(UTC).date()
        if not (self.loaded_from or today) <= today < self.removed_from:
            return {}
        start = {"start_date": str(self.loaded_from)} if self.loaded_from else {}
        refused = {"api_key": usual["api_key"] + "0"} if today >= self.refused_from else {}
        return usual | start | refused


def awkward(turn: date) -> dict[str, Story]:
    """Return each kind of awkward account, with `turn` as the day on which its story turns."""
    return {
        "new": Story(used_from=turn),
        "dormant": Story(idle_from=turn),
        "ended": Story(idle_from=turn, removed_from=turn + timedelta(days=2)),
        "failing": Story(refused_from=turn),
        "half_loaded": Story(loaded_from=turn),
        "changing_plan": Story(upgraded_from=turn),
    }
