"""What the statistic does by chance: the proven bound, the null clouds and their cache."""
