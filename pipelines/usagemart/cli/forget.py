"""`usagemart forget`."""

from argparse import Namespace

from usagemart.cli.screen import Screen
from usagemart.errors import BadSettings
from usagemart.load.forget import forget as forget_account
from usagemart.load.forget import forget_bills
from usagemart.settings import read_settings


def forget(arguments: Namespace, screen: Screen) -> int:
    settings = read_settings()
    screen.redact = settings.redact
    if arguments.vendor == "bills":
        if arguments.account:
            raise BadSettings("`forget bills` takes no account. To drop some, remove their files.")
        screen.say(
            f"Deleted what was stored of {forget_bills(settings):,} file(s). The next transform "
            "publishes without them, and the next load reads all bills again."
        )
        return 0
    if not arguments.account:
        raise BadSettings(f"name the account: usagemart forget {arguments.vendor} default")
    rows = forget_account(settings, arguments.vendor, arguments.account, screen)
    screen.say(f"Deleted {rows:,} rows. The next load or transform publishes without them.")
    return 0
