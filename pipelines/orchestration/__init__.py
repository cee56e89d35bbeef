"""Dagster: assets, checks, resources, the job, and what starts it."""
