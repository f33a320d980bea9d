"""What a run tells whoever watches it."""


class Listener:
    """Hears of a run's progress, and by default does nothing with it."""

    def step(self, message: str) -> None:
        """A new stage has begun."""

    def fetched(self, label: str, done: int, total: int, rows: int) -> None:
        """An account has finished `done` of its `total` pieces of work."""

    def note(self, message: str) -> None:
        """Something is worth knowing, and is not amiss."""

    def warn(self, message: str) -> None:
        """Something is amiss that fails nothing."""
