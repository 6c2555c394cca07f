"""Echo state networks under a given signal."""
