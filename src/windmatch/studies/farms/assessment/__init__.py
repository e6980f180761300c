"""A finished farm looked at more closely."""
