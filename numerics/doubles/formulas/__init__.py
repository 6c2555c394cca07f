"""Turns the ledger's formulas into Python functions."""
