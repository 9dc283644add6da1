"""How far the figures can be trusted: the range of single years, the record, and the range of ranks."""
