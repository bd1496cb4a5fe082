"""C from an integer graph."""
