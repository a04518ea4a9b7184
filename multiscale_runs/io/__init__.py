"""Read points and images from files, and write results to files.

Start with `read`, which chooses the reader for a file of points. Three modules serve all readers:
`source` loads a file's bytes and recognises its format, `encoding` decodes text, and `sizes` limits
how much a file may hold.

- `spreadsheets` reads delimited text and Excel workbooks.
- `scientific` reads NumPy, MATLAB, Parquet, FITS, VOTable and ECSV.
- `geographic` reads GeoJSON, WKT, GeoPackage and Shapefile, and the geometry of GeoParquet.
- `tables` defines the `FileTable` that those three return, and turns its columns into coordinates.
- `images` reads pixels.
- `exports` writes a result.
"""
