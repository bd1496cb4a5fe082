"""Requests and replies over a stream of bytes that may be damaged. `docs/protocol.md` describes the frames."""

import struct
import time
import zlib
from typing import Protocol

from cobs import cobs

from hartool.errors import DeviceError

_HEADER = struct.Struct("<HB")
_REPLY = 0x80
_DONE, _NOT_GREETED = 0, 1
_LONGEST_FRAME = 1 << 16


class Transport(Protocol):
    """One end of a serial line."""

    patience_s: float
    """How long to wait for a reply before asking again."""

    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """What has arrived, waiting up to `timeout_s` for the first byte."""


def frame(message: bytes) -> bytes:
    """The zero in front ends whatever noise came before."""
    return b"\0" + bytes(cobs.encode(message + struct.pack("<I", zlib.crc32(message)))) + b"\0"


def unframe(encoded: bytes) -> bytes | None:
    """The message between two zeros, unless it is damaged."""
    try:
        decoded = bytes(cobs.decode(encoded))
    except cobs.DecodeError:
        return None
    message, crc = decoded[:-4], decoded[-4:]
    return message if message and crc == struct.pack("<I", zlib.crc32(message)) else None


class Link:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self.retries = 0
        self._sequence = 0
        self._partial = b""

    def request(self, command: int, body: bytes = b"", tries: int = 6) -> bytes:
        """The body of the reply. The device applies a request once, however often it is sent."""
        self._sequence = (self._sequence + 1) % (1 << 16)
        encoded = frame(_HEADER.pack(self._sequence, command) + body)
        for attempt in range(tries):
            self.retries += attempt > 0
            self.transport.write(encoded)
            if (reply := self._await_reply()) is not None:
                return _body(reply)
        raise DeviceError("The device does not answer.", "Check that it runs the bench firmware.")

    def _await_reply(self) -> bytes | None:
        deadline = time.monotonic() + self.transport.patience_s
        while True:
            *frames, partial = (
                self._partial + self.transport.read(max(deadline - time.monotonic(), 0))
            ).split(b"\0")
            self._partial = partial[-_LONGEST_FRAME:]
            for message in filter(None, map(unframe, filter(None, frames))):
                if len(message) >= _HEADER.size:
                    sequence, status = _HEADER.unpack_from(message)
                    if sequence == self._sequence and status & _REPLY:
                        return message
            if time.monotonic() >= deadline:
                return None


def _body(reply: bytes) -> bytes:
    status = _HEADER.unpack_from(reply)[1] & ~_REPLY
    if status == _NOT_GREETED:
        raise DeviceError(
            "The device was reset in mid-run.", "Check its power and its watchdog, and run again."
        )
    if status != _DONE:
        raise DeviceError(
            "The device refused a request.", "Build its firmware again with this version of hartool."
        )
    return reply[_HEADER.size :]
