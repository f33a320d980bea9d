"""The order of a dry run's steps: copy the working file, build in the copy, and compare."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from duckdb import DuckDBPyConnection as Connection

from usagemart import run
from usagemart.listener import Listener
from usagemart.publish.draft import Draft
from usagemart.report.differences import Differences, compare
from usagemart.report.published import published_file
from usagemart.settings import Settings
from usagemart.transform.build import Builder
from usagemart.warehouse.lock import exclusive
from usagemart.warehouse.snapshot import copy_working_file, require_data


def dry_run(
    settings: Settings, listener: Listener, full_refresh: bool = False
) -> tuple[Differences, list[str]]:
    """Return how the file that a transform would publish differs from today's, and its errors."""
    require_data(settings)
    with _copy_of(settings, listener) as copy, Builder(copy, full_refresh) as builder:
        errors = run.prepare_stored(copy, builder, listener).errors
        marts, failed = builder.build(listener)
        listener.step("Comparing with the published file")
        with builder.built_file() as connection, builder.in_project(), Draft(copy.folder) as draft:
            _, stale = draft.write(connection, marts, None)
        draft.path.replace(copy.folder.published)
        with published_file(copy.folder) as after, _published_if_any(settings) as before:
            differences = compare(before, after, kept={table.table for table in stale})
    left = [f"{table.table} would not be renewed, because {table.reason}." for table in stale]
    return differences, [*errors, *failed, *left]


@contextmanager
def _copy_of(settings: Settings, listener: Listener) -> Iterator[Settings]:
    """Yield the settings of a data folder inside the real one. Only dbt's parse and log stay."""
    copy = replace(settings, data_dir=str(settings.folder.dry_run), inputs_dir=settings.inputs)
    folder = copy.folder
    with exclusive(folder):
        try:
            copy_working_file(settings, folder.working, listener)
            folder.demo_marker.unlink(missing_ok=True)
            if settings.folder.is_demo:
                shutil.copyfile(settings.folder.demo_marker, folder.demo_marker)
            folder.published.unlink(missing_ok=True)
            yield copy
        finally:
            folder.working.unlink(missing_ok=True)
            folder.published.unlink(missing_ok=True)


@contextmanager
def _published_if_any(settings: Settings) -> Iterator[Connection | None]:
    with ExitStack() as stack:
        exists = settings.folder.published.exists()
        yield stack.enter_context(published_file(settings.folder)) if exists else None
