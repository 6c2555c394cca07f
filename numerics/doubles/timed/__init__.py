"""Maps and correlated input. No energy is conserved, so the lag equation is solved on a mesh."""
