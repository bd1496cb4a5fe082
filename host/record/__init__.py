"""Recording labelled samples from a board's serial output."""
