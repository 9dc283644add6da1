"""Protection, switching, capacity and the supply indices."""
