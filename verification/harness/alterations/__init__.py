"""Wrong versions of a statement that nobody chose, and whether a step's checks reject them."""
