"""Catalogues and curves."""
