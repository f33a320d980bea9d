"""`usagemart forget`."""

from argparse import Namespace

from usagemart.cli.screen import Screen
from usagemart.load.forget import forget as forget_account
from usagemart.settings import read_settings


def forget(arguments: Namespace, screen: Screen) -> int:
    settings = read_settings()
    screen.redact = settings.redact
    rows = forget_account(settings, arguments.vendor, arguments.account, screen)
    screen.say(f"Deleted {rows:,} rows. The next load or transform publishes without them.")
    return 0
