"""Lowering the float graph to one TFLite file, from a hop of raw samples to an answer."""
