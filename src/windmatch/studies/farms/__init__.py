"""Farms, and the shapes of land that suit them."""
