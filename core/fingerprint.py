"""What a model keeps of its training data, to know it again in a test."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints
from hartool.graph import require


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """Hashes and signs of places spread over the training data. It holds no sample."""

    channels: tuple[int, ...]
    """Those that the marks are of."""
    marks: Ints
    """(marks, 4), int32: the halves of a 64-bit key, and those of the signs of the noise there."""

    def check(self, channels: int) -> None:
        require(all(0 <= at < channels for at in self.channels), "its fingerprint is of its channels")
        require(self.marks.dtype == np.int32 and self.marks.shape[1:] == (4,), "its fingerprint has marks")
