"""What the terminal shows of each task's metrics. Each file has `facts` and `print_tables`."""
