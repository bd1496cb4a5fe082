"""One file for each exporter."""
