"""A market's wind, and the turbines that suit it."""
