"""Taking over from an earlier version of a network every search whose answer still holds."""
