"""The language of the field theory."""
