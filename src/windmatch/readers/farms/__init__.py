"""A farm's land and layout."""
