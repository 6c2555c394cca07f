"""The two-time theory of a reservoir under a given signal. Start at ``solve.py``."""
