"""The settings with which the cycles of one or more classes are found."""

from dataclasses import dataclass

from hartool.graph import require

TICK = 64
"""Periods count this much for a tick, the mean of a few samples."""
TUNING_STEP = 16
"""A rhythm has a tuning for each stretch of periods that is this long: a quarter of a tick."""
ONE = 1 << 12
"""The unit of the filters' coefficients."""
MAX_STRIDE = 1 << 12
MAX_HELD = 30_000
"""Tallies stop here, so that they fit 16 bits."""
MAX_PERIOD = 128 * TICK


@dataclass(frozen=True)
class Rhythm:
    """All are whole numbers, and the same for float and fixed point. See docs/reference/counts.md."""

    classes: tuple[int, ...]
    channels: tuple[int, ...]
    """The axes of one sensor."""
    length: bool
    """Whether it follows the vector's length, as for steps, and not its swing along the main direction of motion."""
    stride: int
    """Samples a tick."""
    period: int
    """What a bout is expected to begin with. It then follows the cycles, from `shortest` to `longest`."""
    shortest: int
    longest: int
    drift: int
    """The weight of the newest tick in the mean that is taken off."""
    damping: int
    tunings: tuple[int, ...]
    """The band-pass's frequency coefficient for each period from the shortest on, or one for all."""
    floor: int
    """The least size of a swing, after the band-pass."""
    threshold: int
    """A swing must also reach this many quarters of the recent mean size."""
    tolerance: int
    """A regular cycle is within this factor of the period, in sixteenths."""
    fade: int
    """A regular cycle's squared size is at least that of the last ones, shifted right by this."""
    proof: int
    """The regular cycles after the first that prove a bout."""
    pause: int
    """A bout ends after this many ticks without a swing."""
    fills: bool
    """Whether a long interval within a bout stands for the cycles that fit into it."""
    halves: int
    """What a cycle adds to the count, in halves."""
    recent: int
    """The halves that can have passed before a label shows that their bout has begun."""

    def check(self) -> None:
        """These bounds keep every product of `tracker.py` within 31 bits."""
        require(self.classes and min(self.classes) >= 0, "a rhythm has classes")
        require(1 <= len(self.channels) <= 3, "a rhythm has one to three axes")
        require(min(self.channels) >= 0, "a rhythm's axes are channels")
        require(1 <= self.stride <= MAX_STRIDE, "a rhythm's stride is in range")
        require(TICK <= self.shortest <= self.period <= self.longest <= MAX_PERIOD, "periods are in range")
        require(0 <= self.drift <= ONE and 0 < self.damping <= ONE, "drift and damping are shares")
        steps = (self.longest - self.shortest) // TUNING_STEP + 1
        require(len(self.tunings) in (1, steps), "each period has a tuning")
        require(all(0 < tuning < 2 * ONE for tuning in self.tunings), "tunings are in range")
        require(0 < self.floor < 1 << 13 and 0 <= self.threshold <= 8, "thresholds are in range")
        require(16 < self.tolerance <= 64 and 0 <= self.fade <= 8, "tolerances are in range")
        require(1 <= self.proof <= 64 and 1 <= self.pause <= 1024, "proof and pause are in range")
        require(1 <= self.halves <= 8 and 0 <= self.recent <= MAX_HELD, "tallies are in range")
