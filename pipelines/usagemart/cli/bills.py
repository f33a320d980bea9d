"""`usagemart bills`: what counts of each billing file."""

from argparse import Namespace
from importlib import import_module

from usagemart.cli.screen import Screen
from usagemart.report.formats import as_text, rounded
from usagemart.report.published import published_file, records, require_table
from usagemart.settings import read_settings

TEXTS = ("path", "format", "vendor", "account", "first_day", "last_day", "currency")
HEADER = ("file", "format", "vendor", "account", "from", "to", "currency", "total", "counted")


def bills(arguments: Namespace, screen: Screen) -> int:
    if arguments.file:
        # Reading a file needs slow imports, which the list does not.
        return int(import_module("usagemart.cli.bill_file").show(arguments, screen))
    settings = read_settings()
    with published_file(settings.folder) as connection:
        require_table(connection, "fct_bill_files")
        files = records(connection, "from fct_bill_files order by path, vendor, account, currency")
    if not files:
        screen.say(f"No bill has been loaded. Put some in {settings.bills_folder}, and run a load.")
        return 0
    rows = [
        [
            *(as_text(file[name]) for name in TEXTS),
            *(rounded(file[name], 2) for name in ("total", "counted")),
            (file["reason"] or file["error"] or "").split("\n")[0],
        ]
        for file in files
    ]
    screen.table([*HEADER, "reason"], rows, right=[HEADER.index("total"), HEADER.index("counted")])
    return 0
