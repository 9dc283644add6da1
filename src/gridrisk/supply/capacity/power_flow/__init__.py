"""The DC power flow of a network in any state of outage."""
