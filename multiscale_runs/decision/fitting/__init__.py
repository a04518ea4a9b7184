"""§7.2: estimate the curve. These modules translate to and from the floor `curves`."""
