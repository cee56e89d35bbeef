"""Table schemas, SQL views, publishing and the report."""
