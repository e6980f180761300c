"""The optimisations by mean wind speed, which all markets share."""
