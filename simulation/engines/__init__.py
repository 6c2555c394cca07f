"""The product of the couplings with a vector, which is most of the work."""
