"""From observations at any resolution to single-age, single-year tables."""

from raw_data.harmonising.region import Period, harmonise

__all__ = ["Period", "harmonise"]
