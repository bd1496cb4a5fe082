"""For each statistic, the C that computes it."""
