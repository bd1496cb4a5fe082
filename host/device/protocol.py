"""The commands of the bench firmware. `docs/reference/protocol.md` describes them."""

import secrets
import struct
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Array, Ints
from hartool.errors import DeviceError
from hartool.host.device.link import TIMEOUT_S, Link, Transport, Undelivered
from hartool.host.device.pacing import Pacer

PROTOCOL = 1
HELLO, START, SAMPLES, STATUS, SELFTEST, LEARN, FORGET, WEARER = range(8)
MAX_BURST = 255
_HANDSHAKE = struct.Struct("<B8sHHHHIIIB")
_STATUS, _TOTALS, _CHANGES = struct.Struct("<5I"), struct.Struct("<2Q"), struct.Struct("<2I")
_COUNTS_INSTRUCTIONS, _MEASURES_CYCLES, _ESTIMATES_CYCLES = 1, 2, 4
_TRACED, _WITH_OUTPUTS = 1, 2
_REBUILD = "Build its firmware again with this version of hartool."


@dataclass(frozen=True)
class Handshake:
    protocol: int
    model_hash: bytes
    channels: int
    classes: int
    stages: int
    most_samples: int
    state_bytes: int
    flash_bytes: int
    clock_hz: int
    counters: int
    board: str
    outputs: int
    """How many named outputs it can send with a result. Firmware of the first release sends none."""

    @property
    def counts_instructions(self) -> bool:
        return bool(self.counters & _COUNTS_INSTRUCTIONS)

    @property
    def cycles_kind(self) -> str | None:
        return (
            "measured"
            if self.counters & _MEASURES_CYCLES
            else "estimated"
            if self.counters & _ESTIMATES_CYCLES
            else None
        )


@dataclass(frozen=True)
class Status:
    """The most that the model took since the stream started."""

    stack_bytes: int
    call_instructions: int
    call_cycles: int
    missed: int
    """Samples that would have come while the model was busy, at the period that the stream was started with."""
    behind_cycles: int
    """The longest time from a sample's arrival to the end of the work on it."""
    samples: int
    """How many the stream has taken."""
    totals: tuple[int, int] | None
    """The instructions and cycles of the whole stream. Firmware of the first release does not tell."""
    changes: tuple[int, int] | None = None
    """Of the model's own status: how many there were, and a checksum of when and to what."""


class Device:
    """Whatever runs the bench firmware: the built-in emulator, QEMU or a board."""

    def __init__(self, transport: Transport, timeout_s: float = TIMEOUT_S) -> None:
        self.link = Link(transport, timeout_s)
        self._taken = 0
        reply = self.link.request(HELLO, secrets.token_bytes(4))
        if reply[:1] != bytes([PROTOCOL]) or len(reply) < _HANDSHAKE.size:
            raise DeviceError(f"The device does not speak version {PROTOCOL} of the protocol.", _REBUILD)
        name, _, later = reply[_HANDSHAKE.size :].partition(b"\0")
        board, outputs = "".join(filter(str.isprintable, name.decode("utf-8", "replace"))), sum(later[:1])
        self.handshake = Handshake(*_HANDSHAKE.unpack_from(reply), board, outputs)  # type: ignore[call-arg]
        if not self.handshake.most_samples:
            raise DeviceError("The device's handshake makes no sense.", _REBUILD)
        self.batch_samples = self.handshake.most_samples
        """In one request. It is halved while longer ones do not arrive, as through some J-Links."""

    def selftest(self) -> bool:
        return self.link.request(SELFTEST) == b"\1"

    def learn(self, label: int) -> int:
        """What `model_learn` returns. This and the next two need an adaptable model."""
        if len(reply := self.link.request(LEARN, bytes([label]))) != 1:
            raise DeviceError("The device's reply makes no sense.", _REBUILD)
        return reply[0]

    def forget(self) -> None:
        self.link.request(FORGET)

    def wearer(self) -> bytes:
        block = b""
        while len(block) < 1 << 16 and (more := self.link.request(WEARER, struct.pack("<H", len(block)))):
            block += more
        return block

    def status(self) -> Status:
        if len(reply := self.link.request(STATUS)) < _STATUS.size:
            raise DeviceError("The device's reply makes no sense.", _REBUILD)
        stack, instructions, cycles, missed, behind = _STATUS.unpack_from(reply)
        later = reply[_STATUS.size :]
        totals = _TOTALS.unpack_from(later) if len(later) >= _TOTALS.size else None
        changes = (
            _CHANGES.unpack_from(later, _TOTALS.size) if len(later) >= _TOTALS.size + _CHANGES.size else None
        )
        return Status(stack, instructions, cycles, missed, behind, self._taken, totals, changes)

    def record_type(self, trace: bool = False) -> np.dtype[np.void]:
        """A result as the device sends it."""
        fields = [
            ("sample", "<u4"),
            ("label", "<u2"),
            ("confidence", "<i2"),
            ("instructions", "<u4"),
            ("cycles", "<u4"),
        ]
        sizes = [
            ("scores", "<i4", (self.handshake.classes,)),
            ("outputs", "<i4", (self.handshake.outputs,)),
            ("checksums", "<u4", (self.handshake.stages * trace,)),
        ]
        return np.dtype([*fields, *sizes])

    def stream(
        self,
        counts: Ints,
        burst: int = 0,
        trace: bool = False,
        pacer: Pacer | None = None,
        stops: Sequence[int] = (),
    ) -> Iterator[tuple[int, Array]]:
        """Start afresh and send (samples, channels). Yields how many more it took, and the results they gave.

        With a `burst`, the device feeds that many at a time and polls; without, it pushes each. It also yields
        when it has taken exactly as many samples as one of the rising `stops`.
        """
        self.link.request(START, struct.pack("<I", pacer.period_cycles if pacer else 0))
        if pacer:
            pacer.restart()
        record, burst = self.record_type(trace), burst or MAX_BURST * trace
        flags = _TRACED * trace | _WITH_OUTPUTS * bool(self.handshake.outputs)
        self._taken, done, pending = 0, 0, True
        while done < len(counts) or pending:
            batch = counts[done : done + self.batch_samples]
            if (next_stop := bisect_right(stops, done)) < len(stops):
                batch = batch[: stops[next_stop] - done]
            if pacer and len(batch):
                batch = batch[: pacer.await_sample(done + min(burst or 1, len(batch)) - 1) - done]
            # A last request with no samples polls for the results that are still due.
            mode = bytes([flags, burst if len(batch) else 1])
            try:
                reply = self.link.request(
                    SAMPLES, mode + batch.astype("<i2").tobytes(), divisible=len(batch) > 1
                )
            except Undelivered:
                if len(batch) <= 1:
                    raise
                self.batch_samples = len(batch) // 2
                continue
            taken = int.from_bytes(reply[:2], "little")
            if (
                (len(reply) - 2) % record.itemsize
                or taken > len(batch)
                or (len(batch) and not taken and len(reply) == 2)
            ):
                raise DeviceError("The device's reply makes no sense.", _REBUILD)
            results = np.frombuffer(reply, record, offset=2)
            if pacer:
                pacer.answered(done, taken)
            done, pending = done + taken, bool(len(batch) or len(results))
            self._taken = done
            yield taken, results

    def run(
        self, counts: Ints, burst: int = 0, trace: bool = False, advance: Callable[[int], None] | None = None
    ) -> Array:
        """All the results of `stream`."""
        parts = []
        for taken, results in self.stream(counts, burst, trace):
            parts.append(results)
            if advance:
                advance(taken)
        return np.concatenate(parts)
