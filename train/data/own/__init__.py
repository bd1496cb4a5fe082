"""A user's own files: which hold recordings, which belong together, and the data set that they make."""
