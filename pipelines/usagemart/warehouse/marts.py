"""What a build leaves in the working file for publishing."""

import re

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

    @property
    def source(self) -> str:
        """The relation with the working file's catalog, which a schema's name cannot hide."""
        return f"warehouse.{self.relation}"

    @property
    def label(self) -> str:
        """Its name as one would write it in a query."""
        parts = [self.name] if self.schema == "main" else [self.schema, self.name]
        return ".".join(part if re.fullmatch(r"\w+", part) else quoted(part) for part in parts)
