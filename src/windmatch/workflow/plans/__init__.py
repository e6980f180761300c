"""Each topic's jobs, from the config."""
