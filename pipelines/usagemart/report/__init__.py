"""Alerts, the HTML page, exports and queries. All of them read only the published file."""
