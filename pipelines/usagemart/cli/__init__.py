"""The `usagemart` command: arguments and printing only."""

import os
import signal
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from usagemart.cli.arguments import parser
from usagemart.errors import Failure
from usagemart.interrupts import interrupt, interrupted

INTERRUPTED = 130
AFTER_INTERRUPT = "interrupted. What was complete is kept, and the next run goes on from there."


def main() -> NoReturn:
    os.environ["RUNTIME__DLTHUB_TELEMETRY"] = "false"
    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    code = run(sys.argv[1:])
    # A run may have recorded the interrupt as an error of one of its steps.
    if interrupted.is_set() and code not in (0, INTERRUPTED):
        print(f"error: {AFTER_INTERRUPT}", file=sys.stderr)
        code = INTERRUPTED
    # Leave at once: after Ctrl-C a thread may still wait for a vendor, and nothing is unsaved.
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(code)


def run(argv: Sequence[str]) -> int:
    """Run a command line, and return its exit code."""
    arguments = parser().parse_args(argv)
    from usagemart.cli.screen import Screen

    screen = Screen(arguments.verbose)
    try:
        module, function = arguments.command.split(".")
        return int(getattr(import_module(f"{__name__}.{module}"), function)(arguments, screen))
    except BrokenPipeError:
        return 0
    except (Exception, KeyboardInterrupt) as error:
        if interrupted.is_set() or isinstance(error, KeyboardInterrupt):
            screen.error(AFTER_INTERRUPT)
            return INTERRUPTED
        if arguments.verbose:
            screen.note(traceback.format_exc())
        if isinstance(error, Failure):
            screen.error(str(error))
            return error.exit_code
        screen.error(f"{type(error).__name__}: {error} (--verbose shows where)")
        return 1
