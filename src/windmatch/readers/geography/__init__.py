"""Points, lines and polygons, from tables and GIS files. Farms and markets both use them."""
