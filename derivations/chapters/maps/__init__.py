"""Networks in discrete time."""
