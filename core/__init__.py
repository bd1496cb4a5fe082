"""From labelled wearable recordings to a bit-exact classifier on a microcontroller."""

__version__ = "0.1.0"
