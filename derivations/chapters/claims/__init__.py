"""The claims in the prose."""
