"""Second opinions: results by methods that the theory does not use."""
