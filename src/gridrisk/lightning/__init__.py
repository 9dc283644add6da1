"""Lightning outages of lines and substations."""
