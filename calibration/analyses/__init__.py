"""What the fitted models tell besides a projection. Each function gives the rows of one table."""

Rows = list[dict[str, object]]
