"""Whose team each person, agent and project is."""

import re
from datetime import date

from usagemart.inputs.files.file import (
    InputFile,
    Record,
    layout,
    overlaps,
)
from usagemart.spreadsheets.rows import BadRow, Row
from usagemart.spreadsheets.tables import plain

KINDS = ("email", "agent", "project")
EMAIL_HEADINGS = [
    f"{whose}{email}"
    for whose in ("work_", "business_", "company_", "employee_", "user_", "primary_", "")
    for email in ("email", "e_mail", "email_address", "e_mail_address")
] + ["email_work", "primary_work_email", "mail"]


def address(text: str) -> str:
    email = re.sub(r"^mailto:|^[^<>@]*<(.*)>$", r"\1", text)
    if not re.fullmatch(r"[^\s@<>,;:]+@[^\s@<>,;]*\w", email):
        raise BadRow(f"email {email!r} is not one e-mail address")
    return email


def _read(row: Row) -> Record | None:
    kinds = [kind for kind in KINDS if row.has(kind)]
    # An HR export also lists people who have no address or no department.
    is_export = plain(row.table.headings["team"]) != "team"
    if is_export and "email" in row.table.headings and not (kinds and row.has("team")):
        return None
    if len(kinds) != 1:
        raise BadRow("fill exactly one of email, agent and project")
    member = row.name(kinds[0])
    if kinds == ["email"]:
        member = address(member)
    first, last = row.span(earliest=date.min)
    team = row.text("team")
    return {"team": team, "kind": kinds[0], "member": member, "first_day": first, "last_day": last}


TEAMS = InputFile(
    "teams",
    layout(
        "team email agent project from to",
        required="team",
        email=EMAIL_HEADINGS,
        agent=["agent_id", "agent_name"],
        project=["project_id", "project_name"],
    ),
    _read,
    lambda records: overlaps(records, "kind", "member"),
)
