"""Readers, front ends, models and evaluation protocols."""
