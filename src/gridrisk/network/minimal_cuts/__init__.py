"""The minimal cuts of a network, up to an order."""
