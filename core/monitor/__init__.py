"""The ECG monitor: candidates for beats, their features, and the status. Float and integers share these definitions."""
