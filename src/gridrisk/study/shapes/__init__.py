"""What a study takes from its geometry: lengths, nodes, places, and warnings about the drawing."""
