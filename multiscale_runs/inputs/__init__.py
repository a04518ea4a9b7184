"""The user's points and options, checked and made ready for a search."""
