"""The potential."""
