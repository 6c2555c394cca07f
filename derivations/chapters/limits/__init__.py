"""Limits and exact cases."""
