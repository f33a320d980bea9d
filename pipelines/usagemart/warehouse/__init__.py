"""Load, transform and publish, under the data folder's lock."""
