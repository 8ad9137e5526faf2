"""Results in other programs' formats: GeoJSON, KML, CSV, ns-2 and LaTeX."""
