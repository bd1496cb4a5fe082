"""Finding activities in recordings that have no labels."""
