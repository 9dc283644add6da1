"""Where a study's input comes from: its files, sheets and database queries, read once."""
