"""Finds, upgrades and runs the dbt project."""
