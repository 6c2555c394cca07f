"""What is measured while a network runs, and its error bars."""
