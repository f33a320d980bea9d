"""Failures to inject into a server's answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, get_args

from usagemart.simulator.messages import Request, Response

Breakage = Literal["reset", "cut", "hang"]
Action = Response | Breakage | Callable[[Request, Response], Response | None]


@dataclass
class Fault:
    """Strikes requests whose path ends with `path`: `times` of them, once `after` have passed.

    `action` is one of:

    - a `Response`, sent in place of the answer;
    - "reset" (TCP RST), "cut" (half the promised body) or "hang" (silence until closing);
    - a function that edits the answer in place or returns another.

    `times=None` strikes for ever. Of several faults, the first that is due takes the request.
    """

    action: Action
    path: str = ""
    after: int = 0
    times: int | None = 1
    _seen: int = field(default=0, init=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.action, str) and self.action not in get_args(Breakage):
            raise ValueError(f"unknown fault {self.action!r}")

    def strikes(self, request: Request) -> bool:
        """Count the request and say whether it is struck. The server calls this under its lock."""
        if not request.path.endswith(self.path):
            return False
        self._seen += 1
        strike = self._seen - self.after
        return strike > 0 and (self.times is None or strike <= self.times)
