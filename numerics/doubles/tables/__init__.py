"""A transfer function's Gaussian means, integrated once and then looked up."""
