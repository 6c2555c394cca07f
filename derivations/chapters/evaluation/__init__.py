"""Forms for computation."""
