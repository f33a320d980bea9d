"""Finds a table in a CSV file or a workbook. The caller's `Layout` says which table."""
