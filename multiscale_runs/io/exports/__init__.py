"""Writing a result for other tools: GraphML, CSV and GeoJSON."""
