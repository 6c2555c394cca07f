"""What the statements are written in: symbols, Gaussian means, fields, and operations on them."""
