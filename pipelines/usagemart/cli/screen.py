"""All printing: live progress on a terminal, plain lines anywhere else, and never a secret."""

import io
import logging
import re
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn

from usagemart.listener import Listener

SECONDS_BETWEEN_LINES = 30


class Screen(Listener):
    def __init__(self, verbose: bool) -> None:
        self.redact: Callable[[str], str] = str
        self._progress: Progress | None = None
        self._tasks: dict[str, TaskID] = {}
        self._last_lines: dict[str, tuple[float, str]] = {}
        self._started = time.monotonic()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        if verbose:
            logger = logging.getLogger("usagemart")
            logger.setLevel(logging.DEBUG)
            logger.addHandler(_Notes(self.note))

    def say(self, text: str = "") -> None:
        print(self._safe(text), flush=True)

    def ask(self, question: str) -> str:
        print(self._safe(question), end=" ", flush=True)
        return input()

    def note(self, message: str) -> None:
        print(self._safe(message), file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        self.note(f"warning: {message}")

    def error(self, message: str) -> None:
        self.note(f"error: {message}")

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[int] = ()
    ) -> None:
        """Print aligned columns. Nothing is wrapped or cut, whatever the terminal's width."""
        lines = [[" ".join(self._safe(c).split()) for c in row] for row in [header, *rows]]
        widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        for line in lines:
            padding = [" " * (width - cell_len(c)) for c, width in zip(line, widths, strict=True)]
            cells = [padding[n] + c if n in right else c + padding[n] for n, c in enumerate(line)]
            print("  ".join(cells).rstrip())

    @contextmanager
    def progress(self) -> Iterator[None]:
        if not sys.stdout.isatty():
            yield
            return
        name, detail = TextColumn("{task.description}"), TextColumn("{task.fields[detail]}")
        with Progress(
            SpinnerColumn(), name, BarColumn(), detail, console=Console(), transient=True
        ) as self._progress:
            try:
                yield
            finally:
                self._progress = None

    def step(self, message: str) -> None:
        if self._progress is None:
            self.say(message)
            return
        while self._tasks:
            self._progress.remove_task(self._tasks.popitem()[1])
        self._tasks[""] = self._progress.add_task(message, total=None, detail="")

    def fetched(self, label: str, done: int, total: int, rows: int) -> None:
        detail = f"{done} of {total} parts, {rows:,} rows"
        if self._progress is not None:
            if label not in self._tasks:
                self._tasks[label] = self._progress.add_task(label, total=total, detail="")
            self._progress.update(self._tasks[label], completed=done, detail=detail)
            return
        said_at, said = self._last_lines.get(label, (self._started, ""))
        if detail != said and time.monotonic() - said_at >= SECONDS_BETWEEN_LINES:
            self._last_lines[label] = (time.monotonic(), detail)
            self.say(f"{label}: {detail}")

    def _safe(self, text: str) -> str:
        """Mask secrets, and the control characters with which text could drive a terminal."""
        return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", " ", self.redact(text))


class _Notes(logging.Handler):
    def __init__(self, note: Callable[[str], None]) -> None:
        super().__init__()
        self._note = note

    def emit(self, record: logging.LogRecord) -> None:
        self._note(self.format(record))
