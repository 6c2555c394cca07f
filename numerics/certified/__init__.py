"""Proofs about tanh by interval arithmetic."""
