"""Which loads each outage drops, and until which step of restoration. Nothing here knows a rate or a time."""
