"""What a build leaves in the working file for publishing."""

import msgspec

from usagemart.warehouse.database import quoted


class Mart(msgspec.Struct, frozen=True):
    """A table to publish, with its own description and those of its columns."""

    name: str
    description: str
    columns: dict[str, str]
    schema: str = "main"

    @property
    def relation(self) -> str:
        return f"{quoted(self.schema)}.{quoted(self.name)}"
