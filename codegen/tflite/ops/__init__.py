"""The TFLite rule of each float operation."""
