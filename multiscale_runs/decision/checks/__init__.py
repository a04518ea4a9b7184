"""What else could explain a rejection. A check returns a `Sign`, and `cautions` words it."""
