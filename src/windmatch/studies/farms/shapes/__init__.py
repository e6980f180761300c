"""Which shape of land suits a farm."""
