"""Wind maps that come as pictures."""
