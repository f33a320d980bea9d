"""dbt's own process, started by `dbt.Dbt`.

It parses the project at once, while the vendors are still being asked, and builds when a line
with further options arrives on standard input. The answer is one line of JSON. When its input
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


def main(options: list[str]) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=[orders], daemon=True).start()

    # Starting dbt makes a great many objects and little garbage.
    gc.disable()
    import msgspec
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.adapters.factory import get_adapter_by_type
    from dbt.cli.main import dbtRunner

    from usagemart.transform.plan import Answer
    from usagemart.transform.summary import summary

    _withhold_switches()
    parsed = dbtRunner().invoke(["parse", *options])
    gc.freeze()
    gc.enable()
    further = json.loads(orders.get())
    answer = Answer(errors=[str(parsed.exception)])
    if parsed.success:
        manifest: Any = parsed.result
        adapter: Any = get_adapter_by_type("duckdb")  # type: ignore[no-untyped-call]
        build = ["build", "--exclude-resource-type", "unit_test", *options, *further]
        answer = summary(dbtRunner(manifest).invoke(build), manifest, adapter.config.credentials)
        DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]
    answers.write(msgspec.json.encode(answer) + b"\n")
    answers.flush()
    os._exit(0)


def _withhold_switches() -> None:
    """Drop dbt's own variables: meant for another project, they could skip models and tests."""
    from dbt.cli.main import cli

    commands = [cli, cli.commands["parse"], cli.commands["build"]]
    for option in (option for command in commands for option in command.params):
        for name in [option.envvar] if isinstance(option.envvar, str) else option.envvar or []:
            os.environ.pop(name, None)
    for name in [name for name in os.environ if name.startswith("DBT_ENGINE_")]:
        del os.environ[name]


def _listen(orders: "queue.Queue[bytes]") -> None:
    received = b""
    while part := os.read(0, 65536):
        received += part
        if received.endswith(b"\n"):
            orders.put(received)
    os._exit(1)


if __name__ == "__main__":
    main(sys.argv[1:])
