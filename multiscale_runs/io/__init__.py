"""Files in and out. `read` chooses the reader of a file of points, and `images` reads pixels.

`source` gives the bytes of any file, `encoding` makes text of them, and `sizes` limits what they
may unpack to. Each folder reads one kind of file, and `exports` writes.
"""
