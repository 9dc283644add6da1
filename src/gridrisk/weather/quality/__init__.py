"""What cannot be trusted in a record: impossible values, and years without an observer."""
