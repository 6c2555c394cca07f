"""Memory as a response."""
