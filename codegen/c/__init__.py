"""From an integer graph to C."""
