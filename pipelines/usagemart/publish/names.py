"""What marts and columns are called in the copies. No two ever share a name."""

import hashlib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from dlt.common.normalizers.naming import NamingConvention

from usagemart.warehouse.marts import Mart


def parquet_file(mart: Mart) -> Path:
    """A schema other than `main` is a folder."""
    folder = "" if mart.schema == "main" else _escaped(mart.schema, r"[%/\\.]")
    return Path(folder, _escaped(mart.name, r"[%/\\]") + ".parquet")


def table_names(marts: Sequence[Mart], naming: NamingConvention) -> dict[str, str]:
    """Return each mart's table by its `label`. A schema other than `main` is a prefix."""
    wanted = {
        mart.label: naming.normalize_tables_path(
            mart.name if mart.schema == "main" else naming.make_path(mart.schema, mart.name)
        )
        for mart in marts
    }
    return _apart(wanted, naming)


def column_names(columns: Sequence[str], naming: NamingConvention) -> dict[str, str]:
    return _apart({name: naming.normalize_path(name) for name in columns}, naming)


def _apart(wanted: Mapping[str, str], naming: NamingConvention) -> dict[str, str]:
    """Of those that want one name, all but the one that is spelt so get a digest of their own."""
    claims = Counter(name.lower() for name in wanted.values())
    return {
        own: name
        if own == name or claims[name.lower()] == 1
        else naming.normalize_path(f"{name}_{hashlib.sha256(own.encode()).hexdigest()[:8]}")
        for own, name in wanted.items()
    }


def _escaped(name: str, characters: str) -> str:
    return re.sub(characters, lambda found: f"%{ord(found[0]):02X}", name)
