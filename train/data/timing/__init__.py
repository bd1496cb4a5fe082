"""From timestamps as loggers write them to evenly spaced samples."""
