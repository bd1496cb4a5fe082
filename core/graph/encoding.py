"""How readings in physical units become a graph's input."""

from dataclasses import dataclass

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.blocks import mapped
from hartool.graph import require, require_array


@dataclass(frozen=True, eq=False)
class Encoding:
    """Each array is (channels,), and exact in float32."""

    zero: Floats
    """The reading that is count 0. It is 0 unless a channel stays far from 0, as air pressure does."""
    counts_per_unit: Floats
    missing: Floats
    """The reading that stands in for NaN."""

    def check(self, channels: int) -> None:
        for name, array in vars(self).items():
            require_array(array, np.float64, (channels,), name)
            require((np.abs(array) < np.finfo(np.float32).max).all(), f"{name} fits float32")
        require((self.counts_per_unit >= np.finfo(np.float32).tiny).all(), "counts per unit are positive")

    def centre(self, samples: Floats) -> Floats:
        """The input of the float graph."""
        return mapped(lambda block: np.where(np.isnan(block), self.missing, block) - self.zero, samples)

    def counts(self, samples: Floats) -> Ints:
        """The input of the integer graph. It is computed in float32, as the exported C helper does."""
        return mapped(self._counts, samples)

    def _counts(self, samples: Floats) -> Ints:
        with np.errstate(over="ignore"):
            readings = np.where(np.isnan(samples), self.missing, samples).astype(np.float32)
            scaled = (readings - self.zero.astype(np.float32)) * self.counts_per_unit.astype(np.float32)
        scaled = np.clip(scaled, -32768, 32767)
        return np.asarray(np.trunc(scaled + np.copysign(np.float32(0.5), scaled)), np.int16)
