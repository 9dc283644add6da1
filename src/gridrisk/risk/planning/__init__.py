"""The actions that remove most risk for the money."""
