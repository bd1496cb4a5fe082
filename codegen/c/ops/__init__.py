"""For each operation, the rule that writes its C from a template."""
