"""The memory curve."""
