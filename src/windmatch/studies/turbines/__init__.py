"""The catalogue, and what its turbines cost."""
