"""Dagster assets, settings and the command line."""
