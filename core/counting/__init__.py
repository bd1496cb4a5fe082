"""Counting cycles: the definition that the float and the integer operation share."""
