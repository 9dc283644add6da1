"""The routes of `gridrisk serve` that calculate: what-ifs on the newest run, and Run now."""
