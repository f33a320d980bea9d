"""The other names of a person: a login, a user id, a key's name or a second address."""

from collections.abc import Iterator

from usagemart.inputs.files.file import InputFile, Record, grouped, layout
from usagemart.inputs.files.teams import EMAIL_HEADINGS, address
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.rows import Row

# In place of an address, this says that the name is no person's.
SERVICE = "service"


def _read(row: Row) -> Record:
    vendor, alias = row.name("vendor", default="") or None, row.name("alias").removeprefix("@")
    email = row.name("email")
    return {
        "email": email if email == SERVICE else address(email),
        "vendor": vendor,
        "alias": alias,
    }


def _check(records: list[Record]) -> Iterator[BadTable]:
    for first, *others in grouped(records, "vendor", "alias"):
        for other in (other for other in others if other["email"] != first["email"]):
            yield BadTable(f"line {first['line']} gives that alias to someone else", other["line"])
    aliases = {r["alias"]: r for r in records if r["alias"] != r["email"]}
    for record in records:
        if (row := aliases.get(record["email"])) and record["email"] != SERVICE:
            cause = f"line {row['line']} makes {row['alias']} an alias. Use {row['email']} here"
            yield BadTable(cause, record["line"])


PEOPLE = InputFile(
    "people",
    layout(
        "email vendor alias",
        required="email alias",
        email=EMAIL_HEADINGS,
        alias=["login", "username", "user_name", "user_id", "handle", "key_name"],
    ),
    _read,
    _check,
)
