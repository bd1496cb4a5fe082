"""Faults in data that reads well, but would spoil a model or its test."""
