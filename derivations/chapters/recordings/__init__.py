"""What passive observation of some units can tell."""
