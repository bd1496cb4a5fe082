"""The stated limits. The overflow bounds of the integer operations rely on them."""

MAX_CHANNELS = 64
MAX_FEATURES = 4096
MAX_CLASSES = 128
MIN_WINDOW = 4
MAX_WINDOW = 8192

MAX_LINE_CHARACTERS = 1 << 20
MAX_UNPACKED_BYTES = 8 << 30
MAX_PACKING_RATIO = 200
MAX_GAP_DAYS = 365
MIN_RATE_HZ = 0.01
MAX_RATE_HZ = 100_000
MAX_HOP = 1 << 24
MAX_LAYER_VALUES = 1 << 20
"""The outputs, or the taps, of one layer of an imported network."""
MAX_NETWORK_BYTES = 64 << 20

MAX_TREES = 4096
MAX_TREE_NODES = 1 << 21
MAX_SMOOTHING = 100
MAX_AUGMENTATION = 20
MAX_COMPARED_FEATURES = 1024
"""Of a model with novelty or adaptation."""

MAX_DOCUMENT_BYTES = 128 << 20
"""Of one value of JSON or CBOR. A list at the top of a file, and JSON Lines, have no limit."""
MAX_SHEET_CELLS = 20_000_000
MAX_RECORD_BYTES = 256 << 20
"""Of a data record of EDF."""
