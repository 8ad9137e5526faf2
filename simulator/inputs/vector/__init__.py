"""The one way to read a map: its geometries through GDAL, and its properties as a table.

`files` tells a map from other files, `features` reads one, `texts` prepares GeoJSON and KML, and
`gdal` holds every call to GDAL. Only `files` is light enough to import before a map is met.
"""
