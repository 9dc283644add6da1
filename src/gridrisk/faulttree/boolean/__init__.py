"""Static trees, solved on binary decision diagrams."""
