"""C sources: runtime kernels, the link protocol, the bench application and boards."""
