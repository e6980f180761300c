"""The catalogue and the cost surfaces, as shown."""
