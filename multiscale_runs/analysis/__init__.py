"""One cloud in the user's units, and an inspector's questions about it."""
