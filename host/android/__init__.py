"""The export for Android, and running a `.tflite` on the host."""
