"""One module for each command: its name is the module's, and its function is `command`."""
