"""Any transfer function."""
