"""Fits, the projections built from them, and backtests."""
