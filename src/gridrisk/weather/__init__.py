"""Weather records and climate statistics."""
