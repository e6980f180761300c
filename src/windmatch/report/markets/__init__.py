"""Markets, as shown and exported."""
