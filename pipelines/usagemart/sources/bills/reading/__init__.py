"""Sums one billing file to its days."""
