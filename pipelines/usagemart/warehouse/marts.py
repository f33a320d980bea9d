"""What a build leaves in the working file for publishing."""

from collections.abc import Mapping

import msgspec

from usagemart.quoting import label, quoted
from usagemart.warehouse.versions import Change, Version

# What a copy holds, by the labels of marts.
Versions = Mapping[str, Version]


class Mart(msgspec.Struct, frozen=True):
    """A table to publish, with its own description and those of its columns."""

    name: str
    description: str
    columns: dict[str, str]
    schema: str = "main"
    # Of its rows now. None if that is not known, as of a table that dbt builds in every run.
    version: Version | None = None
    is_large: bool = False
    # Without a shipped mart nothing is published. Any other can keep its last table, for a reason.
    is_shipped: bool = True
    stale_because: str | None = None

    def is_in(self, held: Versions) -> bool:
        return self.version is not None and self.version == held.get(self.label)

    def changed_since(self, held: Versions) -> Change | None:
        """Return the periods that a copy lacks of a large table, or None if it needs all rows."""
        return self.version.since(held.get(self.label)) if self.version else None

    @property
    def relation(self) -> str:
        return f"{quoted(self.schema)}.{quoted(self.name)}"

    @property
    def source(self) -> str:
        """The relation with the working file's catalog, which a schema's name cannot hide."""
        return f"warehouse.{self.relation}"

    @property
    def label(self) -> str:
        return label(self.schema, self.name)


# By its name in a destination, each mart and the periods to send of it, or None for all.
Deliveries = Mapping[str, tuple[Mart, Change | None]]
