"""dbt's own process, started by `Dbt`.

A first line on standard input lets it parse. Each later one is a request, which it answers with a
line on standard output. When its input closes it ends on the spot, so it cannot outlive a killed
run and lock the working file.
"""

import gc
import json
import os
import queue
import signal
import sys
import threading


def main(withheld: list[str], options: list[str]) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()

    # Starting dbt and parsing make a great many objects and little garbage.
    gc.disable()
    import msgspec

    from usagemart.transform.dbt.building import build
    from usagemart.transform.dbt.messages import (
        BuildRequest,
        BuildResult,
        ParseResult,
        PlanRequest,
    )
    from usagemart.transform.dbt.parsing import parse, withhold_switches
    from usagemart.transform.dbt.planning import plan

    withheld += withhold_switches()
    requests.get()
    while True:
        # Compiling and building change a manifest, so each request gets a new one.
        parsed = parse(options)
        gc.freeze()
        gc.enable()
        request = msgspec.json.decode(requests.get(), type=PlanRequest | BuildRequest)
        answer: ParseResult | BuildResult
        if isinstance(request, PlanRequest):
            answer = plan(parsed, request, withheld, options)
        else:
            answer = build(parsed, request, options)
        answers.write(msgspec.json.encode(answer) + b"\n")
        answers.flush()


def _listen(requests: "queue.Queue[bytes]") -> None:
    received = b""
    while part := os.read(0, 1 << 20):
        *lines, received = (received + part).split(b"\n")
        for line in lines:
            requests.put(line)
    os._exit(1)


if __name__ == "__main__":
    try:
        main(json.loads(sys.argv[1]), sys.argv[2:])
    except BaseException as error:
        sys.excepthook(type(error), error, error.__traceback__)
        os._exit(1)
