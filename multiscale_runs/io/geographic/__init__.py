"""Files of geometries: GeoJSON, WKT, GeoParquet, GeoPackage and Shapefile."""
