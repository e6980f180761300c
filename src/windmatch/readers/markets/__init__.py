"""A market's land by mean wind speed, from a map, a raster, a table or a distribution."""
