"""What a build leaves in the working file for publishing."""

import msgspec


class Mart(msgspec.Struct, frozen=True):
    """A table to publish, with its own description and those of its columns."""

    name: str
    description: str
    columns: dict[str, str]
