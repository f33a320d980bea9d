"""Decodes a page whose rows are just as declared into records, which cost far less than dicts.

Any other page is left to the general decoder, so that it is stored or refused as ever.
"""

from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import Annotated, Any

import msgspec
import pyarrow as pa

from usagemart.extract.columns import Column
from usagemart.extract.http import Decoder, Row
from usagemart.extract.shapes import rows_at


class Record(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    """A row that has the declared fields, in their order, and no other."""


# One page's rows, all of one sort.
Rows = list[Row] | list[Record]


def page_decoder(columns: Sequence[Column], rows_key: str, *others: str) -> Decoder:
    """Return a decoder that raises for a page with other keys, or rows with other fields.

    The columns must not lead into objects.
    """
    fields = [
        (c.field, _type_of(c), None if c.presence == "optional" else msgspec.NODEFAULT)
        for c in columns
    ]
    record = msgspec.defstruct("Record", fields, bases=(Record,), kw_only=True)
    rows = (rows_key, list[record])  # type: ignore[valid-type]
    page = msgspec.defstruct("Page", [rows, *others], forbid_unknown_fields=True)
    decode = msgspec.json.Decoder(page, float_hook=Decimal).decode
    return lambda body: msgspec.structs.asdict(decode(body))


def records_at(page: Row, key: str) -> Rows:
    """Return a page's rows, whichever decoder read it."""
    match page.get(key):
        case [Record(), *_] as records:
            return list(records)
    return rows_at(page, key)


def read_records(columns: Sequence[Column], records: Sequence[Record]) -> list[pa.Array]:
    """Type the records, and make the checks that are left."""
    # zip would hold a tuple for every row, and so set the garbage collector going.
    cells = list(chain.from_iterable(map(msgspec.structs.astuple, records)))
    by_column = (cells[first :: len(columns)] for first in range(len(columns)))
    return [
        column.typed(values) if column.kind.json_type else column.checked(values)
        for column, values in zip(columns, by_column, strict=True)
    ]


def _type_of(column: Column) -> Any:
    plain = column.kind.json_type
    if plain is None:
        return Any
    if column.presence != "required":
        return plain | None
    return Annotated[str, msgspec.Meta(min_length=1)] if plain is str else plain
