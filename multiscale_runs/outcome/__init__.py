"""What a search found, for people: the curve, warnings, explanations and the report."""
