"""Dagster's entry point. JINKO_DATA, JINKO_OUT and JINKO_CONFIG stand for the options."""

from pipelines.orchestration.job import definitions
from pipelines.settings import from_environment

defs = definitions(from_environment())
