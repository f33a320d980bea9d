"""dlt pipelines that remember nothing.

A package left pending by a failed run would block or precede every later one, and local state
would outlive a restored backup. So each pipeline gets a folder that is thrown away.
"""

import gc
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import dlt
from dlt.common.configuration.container import Container
from dlt.common.configuration.providers import CustomLoaderDocProvider
from dlt.common.configuration.specs import PluggableRunContext
from dlt.common.configuration.utils import get_resolved_traces
from dlt.common.runtime.run_context import RunContext

from usagemart.interrupts import raise_if_interrupted
from usagemart.settings import Settings
from usagemart.settings.providers import Key

FIXED: dict[Key, Any] = {
    ("runtime", "dlthub_telemetry"): False,
    ("runtime", "log_level"): "CRITICAL",
    ("runtime", "intercept_signals"): False,
    ("restore_from_destination",): False,
    ("enable_runtime_trace",): False,
    ("load", "truncate_staging_dataset"): True,
    ("load", "raise_on_failed_jobs"): True,
    ("load", "raise_on_max_retries"): 1,
}
# For load files that DuckDB reads at once, from the same disk.
LOCAL: dict[Key, Any] = {("data_writer", "compression"): "none"}


class LocalDuckDb(dlt.destinations.duckdb):
    """dlt's own destination, less the settings that it resolves whenever asked what it can do.

    DuckDB's capabilities depend on none of them, and a pipeline asks a dozen times.
    """

    def capabilities(self, config: Any = None, naming: Any = None) -> Any:
        return super().capabilities(self.spec() if config is None else config, naming)


@contextmanager
def throwaway_pipeline(
    settings: Settings, destination: Any, dataset: str, given: Mapping[Key, Any] | None = None
) -> Iterator[dlt.Pipeline]:
    """Yield a new pipeline. It sees the `given` settings and the environment, or else neither."""
    scratch = settings.folder.scratch.resolve()
    # dlt puts a load file's path into SQL, globs and URLs as it is.
    is_plain = all(re.fullmatch(r"[\w .-]+", part) for part in scratch.parts[1:])
    parent = scratch if is_plain else None
    with tempfile.TemporaryDirectory(dir=parent) as folder:
        os.environ["RUNTIME__DLTHUB_TELEMETRY"] = "false"
        context = PluggableRunContext(RunContext(folder))
        document = _nested({**(LOCAL if given is None else given), **FIXED})
        ours = CustomLoaderDocProvider("usagemart", lambda: document)
        # The first provider is the environment.
        context.providers.providers[0 if given is None else 1 :] = [ours]
        with Container().injectable_context(context):
            context.initialize_runtime()
            pipeline = dlt.pipeline(
                "usagemart", pipelines_dir=folder, destination=destination, dataset_name=dataset
            )
            try:
                yield pipeline
            except Exception:
                raise_if_interrupted()
                raise
            finally:
                pipeline.deactivate()
                # dlt's log of settings holds tracebacks, and with them every caller's rows.
                get_resolved_traces().clear()
                gc.collect()


def _nested(flat: Mapping[Key, Any]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for (*sections, name), value in flat.items():
        table = document
        for section in sections:
            table = table.setdefault(section, {})
        table[name] = value
    return document
