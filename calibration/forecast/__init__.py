"""The recommended model: simple rules, weighted by the errors that each had made so far."""
