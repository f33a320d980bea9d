"""dbt's own process, started by `transform.Dbt`.

It parses the project at once, while the vendors are still being asked, and builds when a line
with the nodes to skip arrives on standard input. The answer is one line of JSON. When its input
closes it ends on the spot, so it cannot outlive a killed run and keep the working file locked.
"""

import gc
import json
import os
import queue
import signal
import sys
import threading
from typing import Any

PUBLISHED_SCHEMA = "main"


def main(options: list[str]) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()

    # Starting dbt makes a great many objects and little garbage.
    gc.disable()
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    parsed = dbtRunner().invoke(["parse", *options])
    gc.freeze()
    gc.enable()
    skipped = json.loads(orders.get())
    answer: dict[str, Any] = {"errors": [str(parsed.exception)], "warnings": [], "marts": []}
    if parsed.success:
        manifest: Any = parsed.result
        build = ["build", "--exclude-resource-type", "unit_test", *options]
        if skipped:
            build += ["--indirect-selection", "empty", "--exclude", *skipped]
        answer = _summary(dbtRunner(manifest).invoke(build))
        DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]
    print(json.dumps(answer), file=answers, flush=True)
    os._exit(0)


def _listen(orders: "queue.Queue[bytes]") -> None:
    while order := os.read(0, 65536):
        orders.put(order)
    os._exit(1)


def _summary(built: Any) -> dict[str, Any]:
    errors, warnings, marts = [], [], []
    for result in built.result or []:
        node = result.node
        if result.status in ("error", "fail", "runtime error"):
            errors.append(_problem(result))
        elif result.status == "warn":
            warnings.append(_problem(result))
        elif node.resource_type == "model" and node.schema == PUBLISHED_SCHEMA:
            columns = {name: column.description for name, column in node.columns.items()}
            marts.append({"name": node.alias, "description": node.description, "columns": columns})
    if not built.success and not errors:
        errors.append(str(built.exception))
    return {"errors": errors, "warnings": warnings, "marts": marts}


def _problem(result: Any) -> str:
    node = result.node
    what = f"{node.resource_type} {node.name} ({node.original_file_path})"
    if result.status in ("fail", "warn"):
        return f"{what} found {result.failures} bad row(s). {node.description}".strip()
    return f"{what}: {result.message}"


if __name__ == "__main__":
    main(sys.argv[1:])
