"""Finding and describing heartbeats. Each step is written once, for an `Arithmetic` that is float or integer."""
