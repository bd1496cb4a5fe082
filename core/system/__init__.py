"""What the library asks of the machine: files written whole, modules found, and TensorFlow loaded quietly."""
