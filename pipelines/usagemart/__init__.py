"""Exact cost, volume and active-user facts from metered vendors."""
