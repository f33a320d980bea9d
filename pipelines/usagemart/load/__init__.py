"""Puts the vendors' data, exchange rates and the inputs into the working file."""
