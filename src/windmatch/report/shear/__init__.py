"""Shear, as shown."""
