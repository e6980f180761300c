"""One place's wind."""
