"""The ECG monitor's last stage: it withholds what is no beat, adds intervals and quality, and keeps the status."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hartool.arrays import Array, Ints
from hartool.ecg.arithmetic import EXACT, Arithmetic
from hartool.graph import SCORE_BOUND, Backend, Port, ResultStage, Segments, State, require, require_array
from hartool.graph.outputs import Output
from hartool.graph.statuses import StatusChanges
from hartool.monitor.fibrillation import FibrillationNetwork
from hartool.monitor.watch import NOISY, OTHER, STATUSES, SURE, Bounds, Thresholds, Watch
from hartool.ops.beats import HEART_RATE
from hartool.ops.candidates import KIND, KNOWN_AT, MAX_RATE_HZ, MIN_RATE_HZ, TIME

RR = Output("rr_ms", "uint16_t", "milliseconds since the beat before; 0 if that is not known")
QUALITY = Output("quality", "uint8_t", "of the signal around the beat, from 0 to 100")


@dataclass(frozen=True, eq=False)
class Monitoring(ResultStage):
    """Its scores are each class's lead over no beat at all."""

    lacks: ClassVar[Mapping[Backend, str]] = {"tflite": "keep a status between results"}
    withholds = True
    follows = "candidates"
    statuses = STATUSES
    first_status = NOISY
    rate_hz: float
    """The segmenter's."""
    origins: Ints
    """(classes,), each one CONDUCTED, VENTRICULAR or OTHER."""
    thresholds: Thresholds
    fibrillation: FibrillationNetwork

    @property
    def outputs(self) -> tuple[Output, ...]:
        return HEART_RATE, RR, QUALITY

    @property
    def bounds(self) -> Bounds:
        return Bounds.of(self.thresholds, self.rate_hz)

    def output(self, given: Port) -> Port:
        require(MIN_RATE_HZ <= self.rate_hz <= MAX_RATE_HZ, f"its rate is {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz")
        require_array(self.origins, np.int8, (given.width - 2,), "origins")
        require(((self.origins >= 0) & (self.origins <= OTHER)).all(), "each class has an origin")
        self.thresholds.check()
        self.fibrillation.check()
        return given

    def watch(
        self, state: State, results: Segments, chances: Array, arithmetic: Arithmetic
    ) -> tuple[State, Segments]:
        """`chances` are Q15, that each is no beat. A beat of an unknown class counts as of another origin."""
        bounds, told = self.bounds, results.outputs
        watch = state or Watch(bounds, self.fibrillation, arithmetic)
        origins = np.append(self.origins, OTHER)[results.values[:, 0].astype(np.int64)]
        found = watch.take(told[KIND], told[TIME], origins, chances)
        changed = np.diff(found.conditions, prepend=watch.conditions) != 0
        conditions = found.conditions[changed]
        watch.conditions = int(conditions[-1]) if len(conditions) else watch.conditions
        status = np.array([max(each.bit_length() - 1, 0) for each in conditions.tolist()], np.int64)
        outputs = {
            HEART_RATE.name: arithmetic.divide(bounds.minute, np.maximum(found.pulse, 1)) * (found.pulse > 0),
            RR.name: found.interval * bounds.milliseconds + 2048 >> 12,
            QUALITY.name: np.maximum(100 - (250 * found.doubt).astype(np.int64) // SURE, 0),
        }
        changes = StatusChanges(told[KNOWN_AT][changed], results.sample[changed], status, conditions)
        beats = Segments(results.sample, results.first, results.last, results.values, outputs, changes)
        return watch, beats.where(found.reported)


@dataclass(frozen=True, eq=False)
class Monitor(Monitoring):
    """The chance of no beat is its share of softmax(gain * scores), in which its own score is 0."""

    kind = "monitor"
    gain: float

    def output(self, given: Port) -> Port:
        given.require_vector(None)
        require(0 < self.gain < float("inf"), "the gain is positive")
        return super().output(given)

    def respond(self, state: State, results: Segments) -> tuple[State, Segments]:
        odds = np.exp(np.minimum(self.gain * results.values[:, 2:], 50)).sum(axis=1)
        return self.watch(state, results, SURE / (1 + odds), EXACT)


@dataclass(frozen=True, eq=False)
class FixedMonitor(Monitoring):
    """A difference of scores, times `multiplier`, shifted right, is an exponent of 2 in Q15."""

    kind = "fixed_monitor"
    multiplier: int
    shift: int

    def output(self, given: Port) -> Port:
        given.require_vector(SCORE_BOUND)
        require(0 <= self.multiplier < 2**31 and 0 <= self.shift < 63, "the gain fits 31 bits")
        return super().output(given)
