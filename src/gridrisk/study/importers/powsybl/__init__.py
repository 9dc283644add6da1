"""CGMES and IIDM models, read through pypowsybl."""
