"""A site's wind in time."""
