"""Requests and replies over a stream of bytes that may be damaged. See `docs/reference/protocol.md`."""

import secrets
import struct
import time
import zlib
from typing import Protocol

from cobs import cobs

from hartool.errors import DeviceError

_HEADER = struct.Struct("<HB")
_REPLY = 0x80
_DONE, _NOT_GREETED, _REFUSED, _FAULTED = range(4)
_LONGEST_FRAME = 1 << 16
_LEAST_TRIES, _LONG_TRIES = 3, 4
_PROBE, _PROBES = 0x7F, 6
"""A request that is no command. Its refusal is the shortest exchange that there is."""
_SAMPLE_BYTES = 400
"""How much of what is no frame is kept, to tell the user what it may be."""
TIMEOUT_S = 5.0


class Undelivered(DeviceError):
    """A request never reached the device, and now never will: the device has refused another by its number."""


class Transport(Protocol):
    """One end of a serial line."""

    patience_s: float
    """The least time to wait for a reply before asking again."""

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
    """Asks again when a reply is late by the measure of earlier ones, and gives up after `timeout_s`."""

    def __init__(self, transport: Transport, timeout_s: float = TIMEOUT_S) -> None:
        self.transport = transport
        self.retries = 0
        """Requests sent again, not counting the first request, which waits for the device to start."""
        self._timeout_s = timeout_s
        self._learnt_s = 0.0
        # Replies to an earlier host may still be on their way.
        self._sequence = secrets.randbelow(1 << 16)
        self._partial = self._noise = b""
        self._answered = self._echoes = False

    @property
    def _patience_s(self) -> float:
        return max(self.transport.patience_s, min(self._learnt_s, self._timeout_s / 5))

    def request(self, command: int, body: bytes = b"", *, divisible: bool = False) -> bytes:
        """The body of the reply. The device applies a request once, however often it is sent.

        If it is `divisible` and keeps failing where a short one does not, this soon raises Undelivered.
        """
        self._sequence = (self._sequence + 1) % (1 << 16)
        encoded = frame(_HEADER.pack(self._sequence, command) + body)
        start, tries, self._noise = time.monotonic(), 0, b""
        while tries < _LEAST_TRIES or time.monotonic() - start < self._timeout_s:
            if tries and self._answered:
                self.retries += 1
                self._learnt_s = 1.5 * self._patience_s
            tries += 1
            self.transport.write(encoded)
            if (reply := self._await_reply(self._patience_s)) is not None:
                if tries == 1:  # else it is not known which try was answered
                    self._learnt_s = max(0.8 * self._patience_s, 2 * (time.monotonic() - start))
                self._answered = True
                return _body(reply)
            if divisible and tries == _LONG_TRIES and (reply := self._probe(1)) is not None:
                return _after_probe(reply, tries)
        waited_s = time.monotonic() - start
        if not self._answered or (reply := self._probe(_PROBES)) is None:
            raise self._unanswered(waited_s)
        return _after_probe(reply, tries)

    def _probe(self, tries: int) -> bytes | None:
        """A device ignores a damaged request, so a noisy line seems silent until a shorter one gets through.

        It has the number of the request in hand, so a device that did serve that repeats its reply.
        """
        for _ in range(tries):
            self.transport.write(frame(_HEADER.pack(self._sequence, _PROBE)))
            if (reply := self._await_reply(self.transport.patience_s)) is not None:
                return reply
        return None

    def _await_reply(self, patience_s: float) -> bytes | None:
        deadline = time.monotonic() + patience_s
        while True:
            data = self.transport.read(max(deadline - time.monotonic(), 0))
            self._noise = (self._noise + data)[-_SAMPLE_BYTES:]
            *frames, partial = (self._partial + data).split(b"\0")
            self._partial = partial[-_LONGEST_FRAME:]
            for message in filter(None, map(unframe, filter(None, frames))):
                if len(message) >= _HEADER.size and _HEADER.unpack_from(message)[0] == self._sequence:
                    if message[2] & _REPLY:
                        return message
                    self._echoes = True
            if time.monotonic() >= deadline:
                return None

    def _unanswered(self, waited_s: float) -> DeviceError:
        flash = "Put the bench firmware on it with `hartool flash`"
        if self._answered:
            return DeviceError(
                f"The device stopped answering, and {'sent only noise' if self._noise else 'was silent'} "
                f"for {waited_s:.0f} s.",
                "Check its cable and power. If the model takes that long on it, raise --timeout.",
            )
        if self._echoes:
            return DeviceError("The port only echoes what is sent to it.", f"{flash}, and check the wiring.")
        if not self._noise:
            return DeviceError(
                f"The device did not answer in {waited_s:.0f} s.", f"{flash}, and check --port and --baud."
            )
        if is_text(self._noise):
            lines = [
                line.strip() for line in self._noise.decode("ascii", "replace").splitlines() if line.strip()
            ]
            shown = max(lines[-2:], key=len, default="")[:60]
            return DeviceError(
                f"The device prints text, such as {shown!r}, and does not answer.", f"{flash}."
            )
        return DeviceError(
            "The device sends bytes that make no sense, as at a wrong baud rate or on a noisy line.",
            "Give the --baud that its firmware was built with; that is 115200 unless you chose another. "
            "If that is right, check the cable.",
        )


def _after_probe(reply: bytes, tries: int) -> bytes:
    if reply[2] & ~_REPLY == _REFUSED:
        raise Undelivered(
            f"The line is too noisy: the device answers the shortest request, but {tries} tries of a longer one "
            "were all damaged.",
            "Try a shorter cable, a lower --baud, or a longer --timeout.",
        )
    return _body(reply)


def is_text(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return sum(
        letter == "\ufffd" or (letter < " " and letter not in "\t\r\n") for letter in text
    ) <= 0.1 * len(text)


def _body(reply: bytes) -> bytes:
    status, body = reply[2] & ~_REPLY, reply[_HEADER.size :]
    if status == _NOT_GREETED:
        raise DeviceError(
            "The device was reset in mid-run.", "Check its power and its watchdog, and run again."
        )
    if status == _FAULTED:
        raise DeviceError(
            f"The device's core faulted at the address {int.from_bytes(body, 'little'):#x}.",
            "Check that the firmware was built for this board. `hartool build` writes its ELF file, for a debugger.",
        )
    if status != _DONE:
        raise DeviceError(
            "The device refused a request.", "Build its firmware again with this version of hartool."
        )
    return body
