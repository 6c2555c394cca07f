"""Holds ``diagnose`` against simulated networks whose truth is known."""
