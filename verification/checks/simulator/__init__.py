"""The checks of the simulator itself."""
