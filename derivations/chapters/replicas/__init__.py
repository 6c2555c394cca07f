"""Two replicas."""
