"""A site's records and roses."""
