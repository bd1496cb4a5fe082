"""For each operation, the rule that quantizes it and its integer definition."""
