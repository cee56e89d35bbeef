"""The steps from files to tables, one module each. None of them knows Dagster."""
