"""Geometry: GIS files as tables, coordinates, and the network that shapes imply."""
