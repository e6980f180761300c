"""Farms and shapes of land, as shown and exported."""
