"""What may follow publishing: Parquet copies, a destination and a command, but not in the demo."""

import logging
import subprocess
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import Failure, root_cause
from usagemart.interrupts import raise_if_interrupted
from usagemart.publish import parquet
from usagemart.publish.destination import Destination
from usagemart.settings import Settings, environment_without_keys
from usagemart.warehouse.marts import Mart

COMMAND_TIMEOUT_SECONDS = 600

# Returns why each mart that did not arrive failed.
Copy = Callable[[Connection, Sequence[Mart]], dict[str, Exception]]

log = logging.getLogger(__name__)


class Copies:
    def __init__(self, settings: Settings) -> None:
        """Refuse settings with which no copy can be made."""
        self._places: list[tuple[str, Copy]] = []
        self._destination: Destination | None = None
        if place := settings.parquet_dir:
            self._places.append((place, partial(parquet.copy, settings.path(place))))
        if place := settings.destination:
            self._destination = Destination(settings, place)
            self._places.append((place, self._destination.copy))
        if settings.folder.is_demo:
            self._places, self._destination = [], None

    def warm_up(self, connection: Connection) -> None:
        if self._destination:
            self._destination.warm_up(connection)

    def make(self, connection: Connection, marts: Sequence[Mart]) -> list[str]:
        """Make the copies that are set, each whatever befalls the other, and return the errors."""
        errors = []
        for place, copy in self._places:
            try:
                errors += _by_cause(copy(connection, marts), place)
            except Exception as error:
                raise_if_interrupted()
                log.debug("copying failed", exc_info=True)
                errors.append(f"the marts could not be copied to {place}: {root_cause(error)}")
        return errors


def _by_cause(failed: Mapping[str, Exception], place: str) -> list[str]:
    marts = defaultdict(list)
    for label, error in failed.items():
        log.debug("copying %s failed", label, exc_info=error)
        marts[root_cause(error)].append(label)
    return [f"{', '.join(marts[cause])} could not be copied to {place}: {cause}" for cause in marts]


def run_after_publish(settings: Settings) -> None:
    """Run the user's command in their shell. It gets the file's path by environment."""
    if not settings.after_publish or settings.folder.is_demo:
        return
    variables = {"USAGEMART_PUBLISHED_FILE": str(settings.folder.published)}
    # A file and not a pipe, which a daemon started by the command would hold open.
    output = settings.folder.scratch / "after-publish.txt"
    try:
        with output.open("wb") as file:
            code = subprocess.call(
                settings.after_publish,
                shell=True,
                cwd=settings.root,
                env=environment_without_keys() | variables,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                timeout=COMMAND_TIMEOUT_SECONDS,
            )
    except subprocess.TimeoutExpired:
        raise Failure(f"after_publish did not end in {COMMAND_TIMEOUT_SECONDS} s.") from None
    if code:
        said = settings.redact(output.read_text(errors="replace")).strip()[-500:]
        raise Failure(f"after_publish exited with code {code}. {said}".strip())
