"""The Schrödinger equation."""
