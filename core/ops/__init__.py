"""The operations: for each, its float definition, and the schema and bounds of its integer form."""
