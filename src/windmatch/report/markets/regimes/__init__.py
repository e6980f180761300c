"""The regimes, as shown."""
