"""dbt's own process, started by `dbt.Dbt`.

It parses the project at once, while the vendors are still being asked, and writes a survey. If
asked, it first compiles a project that a run could build itself. Otherwise it builds when an order
arrives on standard input, and writes an answer. Each is one line of JSON. When its input closes it
ends on the spot, so it cannot outlive a killed run and lock the working file.
"""

import gc
import json
import os
import queue
import signal
import sys
import threading
from typing import Any


def main(withheld: list[str], compiles: bool, options: list[str]) -> None:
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

    from usagemart.transform.plan import Order, Survey
    from usagemart.transform.survey import survey, withheld_note

    def say(message: msgspec.Struct) -> None:
        answers.write(msgspec.json.encode(message) + b"\n")
        answers.flush()

    withheld += _withhold_switches()
    parsed = dbtRunner().invoke(["parse", *options])
    gc.freeze()
    gc.enable()
    if parsed.success:
        adapter: Any = get_adapter_by_type("duckdb")  # type: ignore[no-untyped-call]
        found = survey(parsed.result, adapter.config, withheld)
        if compiles and not found.errors:
            _compile(parsed.result, adapter.config, options, found)
        say(found)
        order = msgspec.json.decode(orders.get(), type=Order)
        run = _try if order.is_trial else _build
        answer = run(parsed.result, adapter.config, [*options, *order.options])
        DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]
        say(answer)
    else:
        error = str(parsed.exception)
        notes = [f"That is {withheld_note(name)}" for name in withheld if f"'{name}'" in error]
        say(Survey([error, *notes]))
    os._exit(0)


def _compile(manifest: Any, config: Any, options: list[str], survey: Any) -> None:
    """Add a plan to the survey. This needs no database, so it can be done while one is filled."""
    from dbt.cli.main import dbtRunner

    from usagemart.transform.repeatable import Judge
    from usagemart.transform.summary import summary

    judge, nodes = Judge(manifest, config), manifest.nodes.values()
    built = [node for node in nodes if node.resource_type != "analysis"]
    if all(node.resource_type != "seed" and judge.repeats(node.unique_id) for node in built):
        # An `--exclude` would set aside the project's default selector, which a build heeds.
        for node in nodes:
            node.config.enabled = node.resource_type != "analysis"
        offline = ["--no-introspect", "--no-populate-cache"]
        compiled = dbtRunner(manifest).invoke(["compile", *offline, *options])
        survey.has_compiled, survey.plan = True, summary(compiled, manifest, config).plan


def _build(manifest: Any, config: Any, options: list[str]) -> Any:
    from dbt.cli.main import dbtRunner

    from usagemart.transform.summary import summary

    # dbt would refill a seed's old columns, and round 0.85 where there were whole numbers.
    for node in manifest.nodes.values():
        if node.resource_type == "seed" and node.config.full_refresh is None:
            node.config.full_refresh = True
    build = ["build", "--exclude-resource-type", "unit_test", *options]
    return summary(dbtRunner(manifest).invoke(build), manifest, config)


def _try(manifest: Any, config: Any, options: list[str]) -> Any:
    from usagemart.transform.nodes import selector
    from usagemart.transform.plan import Answer
    from usagemart.transform.repeatable import Judge

    judge, nodes = Judge(manifest, config), manifest.nodes.values()
    left = [node for node in nodes if not judge.repeats(node.unique_id)]
    for node in nodes:
        if node.resource_type == "test":
            node.config.severity = "warn"
    answer = Answer([])
    if len(left) < len(nodes):
        exclusion = ["--exclude", *map(selector, left)] if left else []
        answer = _build(manifest, config, [*options, *exclusion])
    return Answer(
        answer.errors, untried=sum(n.resource_type in ("model", "snapshot") for n in left)
    )


def _withhold_switches() -> list[str]:
    """Drop dbt's own variables: meant for another project, they could skip models and tests."""
    from dbt.cli.main import cli

    names = {name for name in os.environ if name.startswith("DBT_ENGINE_")}
    for command in [cli, *(cli.commands[name] for name in ("parse", "compile", "build"))]:
        for option in command.params:
            names.update([option.envvar] if isinstance(option.envvar, str) else option.envvar or [])
    return [name for name in names if os.environ.pop(name, None) is not None]


def _listen(orders: "queue.Queue[bytes]") -> None:
    received = b""
    while part := os.read(0, 65536):
        received += part
        if received.endswith(b"\n"):
            orders.put(received)
    os._exit(1)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]), sys.argv[2] == "True", sys.argv[3:])
