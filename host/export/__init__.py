"""What `export` writes for each target."""
