"""Writes the published file and its copies, and tells the webhook."""
