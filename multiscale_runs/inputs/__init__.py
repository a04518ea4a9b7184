"""The user's data and options: checked once, and mapped to the unit square."""
