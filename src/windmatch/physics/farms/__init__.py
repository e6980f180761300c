"""Land and its shapes."""
