"""From a file's own headings and words to the declared columns."""
