"""What the library asks of the machine: files written whole, locks, modules found, and a quiet TensorFlow."""
