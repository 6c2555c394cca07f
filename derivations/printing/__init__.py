"""Prints formulas: in LaTeX for the document, and in Unicode for a terminal."""
