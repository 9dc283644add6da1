"""From the bytes of a user's file to cells, numbers and dates. It knows nothing of grids or weather."""
