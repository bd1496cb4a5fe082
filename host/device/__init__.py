"""Building the bench firmware, and talking to the device that runs it."""
