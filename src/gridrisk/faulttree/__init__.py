"""Static and dynamic fault trees."""
