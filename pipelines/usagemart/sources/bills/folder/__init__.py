"""Lists the billing files, and tells which of them are delivered together."""
