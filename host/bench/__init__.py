"""Streaming recordings through a device: its answers against the references, and its cost."""
