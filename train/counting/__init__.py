"""From the recordings of counted classes to the settings of their counter."""
