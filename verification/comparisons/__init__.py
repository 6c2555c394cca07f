"""Ways to hold a statement against algebra, numbers and simulations."""
