"""The stated limits. The overflow bounds of the integer operations rely on them."""

MAX_CHANNELS = 64
MAX_FEATURES = 4096
MAX_CLASSES = 128
MIN_WINDOW = 4
MAX_WINDOW = 8192
