"""The working file: opening, locking, migrating, and its own records."""
