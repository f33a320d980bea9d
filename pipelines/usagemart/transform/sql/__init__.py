"""What compiled SQL reads, as DuckDB's own parser shows it. Nothing here runs a model."""
