"""What every source shares: the HTTP client, date windows and typed Arrow batches."""
