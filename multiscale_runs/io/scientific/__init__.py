"""Tables in binary scientific formats: NumPy, MATLAB, Parquet, FITS, VOTable and ECSV."""
