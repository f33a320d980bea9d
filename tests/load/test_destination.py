import dlt
import duckdb

from usagemart.warehouse.pipelines import LocalDuckDb


def test_the_local_destination_can_do_what_dlts_own_can(tmp_path):
    with duckdb.connect(tmp_path / "file.duckdb") as connection:
        ours, theirs = LocalDuckDb(connection), dlt.destinations.duckdb(connection)
        assert dict(ours.capabilities()) == dict(theirs.capabilities())
