"""From a statistic to a p-value, by a bound or by simulation. Nothing here fits a curve."""
