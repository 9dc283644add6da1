"""Risk while some equipment is out: today, or during a planned outage."""
