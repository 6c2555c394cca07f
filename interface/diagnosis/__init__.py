"""Tells from a recording whether the network behind it is chaotic."""
