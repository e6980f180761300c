"""Sites, as shown."""
