"""Design extremes, simultaneous loads, the 50-year load and short-term extreme responses."""
