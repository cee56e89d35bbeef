"""Published files to observations, period tables and cohort tables."""
