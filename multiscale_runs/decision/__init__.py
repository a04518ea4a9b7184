"""From an analysis to an answer: the p-value, the fitted curve, the warnings and the report."""
