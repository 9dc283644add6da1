"""PSS/E power-flow cases, as `.raw` or `.rawx` files."""
