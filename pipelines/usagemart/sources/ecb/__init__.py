"""The European Central Bank's reference rates: units of each currency for one euro."""

from collections.abc import Iterator
from datetime import date

import dlt
import pyarrow as pa
from dlt.sources import DltResource

from usagemart.sources.ecb.rates import connect, rates_after


@dlt.source(name="ecb", section="ecb")
def ecb_source(base_url: str | None = None) -> DltResource:
    """Load the whole history, and on later runs the days that are new."""

    def tables() -> Iterator[pa.Table]:
        state = dlt.current.resource_state()
        latest = date.fromisoformat(state["latest"]) if "latest" in state else None
        rates = rates_after(connect(base_url), latest)
        if len(rates):
            yield rates
            state["latest"] = max(rates["day"].unique().to_pylist()).isoformat()

    return dlt.resource(tables, name="rates", write_disposition="append")
