"""The exact engine: node elimination, recorded once and replayed for any probabilities."""
