"""Changes to a study that may add rows: the edits of a plan, and the user's own projects."""
