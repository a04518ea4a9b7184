"""The table that every file of points is read into, and how its columns become coordinates.

`table` defines `FileTable`, and `columns` chooses its coordinates. `cells` classifies the text of
one cell. `numbers` and `sexagesimal` convert a column of text to floats.
"""
