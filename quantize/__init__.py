"""Fixed-point primitives, calibration and the integer evaluator."""
