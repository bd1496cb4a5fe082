"""ECG records and their annotations."""
