"""Wind profiles, measured or modelled."""
