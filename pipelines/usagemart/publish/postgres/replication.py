"""Lets rows be deleted from a table that a publication sends on to subscribers.

PostgreSQL refuses that unless it can tell them which row is meant. A mart need have no key, so the
whole row stands for it. Only a published table is altered, since that waits for its readers.
"""

from typing import Any

from usagemart.publish.postgres.statements import execute
from usagemart.publish.postgres.tables import WITH_PARTS

# A publication lists either a partitioned table or its partitions, and each needs an identity.
# 'd' is the default, the primary key. 'i' is an index, which may since have been dropped.
LACKING_IDENTITY = f"""{WITH_PARTS}
    select oid::regclass::text
    from pg_class
    inner join parts on oid = id
    where relkind in ('r', 'p') and relreplident in ('d', 'i') and pg_has_role(relowner, 'usage')
        and not exists (
            select from pg_index
            where indrelid = id and indisvalid and indimmediate
                and case relreplident when 'd' then indisprimary else indisreplident end
        )
        and exists (
            select from pg_publication
            inner join pg_publication_tables using (pubname)
            inner join pg_namespace on nspname = schemaname
            inner join pg_class as published
                on (published.relnamespace, published.relname) = (pg_namespace.oid, tablename)
            where (pubdelete or pubupdate) and published.oid in (select id from parts)
        )
"""


def ensure_replica_identity(cursor: Any, table: str) -> None:
    for (part,) in execute(cursor, LACKING_IDENTITY, {"table": table}):
        execute(cursor, f"alter table {part} replica identity full")
