"""The lines that a board prints, as they arrive."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass

from hartool.errors import DeviceError
from hartool.host.device.link import is_text
from hartool.host.device.ports import SerialPort
from hartool.host.record.lines import LONGEST_LINE, Row, parse_row

_log = logging.getLogger("hartool")
_SILENCE_S = 5.0
_LEAST_NOISE = 32
PRINT_SAMPLES = (
    "The board must print a line of numbers for each sample, as `hartool flash --sketch logger` makes it do."
)


@dataclass(frozen=True)
class Line:
    arrival_s: float
    text: str
    row: Row | None


def listen(port: SerialPort, seconds: float | None) -> Iterator[Line]:
    """Whole lines, until `seconds` after the first sample. Raises DeviceError if it seems that none will come."""
    opened, first_row, partial, noise, waiting = time.monotonic(), None, b"", b"", False
    while True:
        data = port.read(0.1)
        now = time.monotonic()
        if seconds and first_row is not None and now - first_row > seconds:
            return
        *whole, partial = (partial + data).replace(b"\r", b"\n").split(b"\n")
        partial = partial[: LONGEST_LINE + 1]
        for raw in whole:
            text = raw.decode("utf-8", "replace") if len(raw) <= LONGEST_LINE else "\ufffd"
            row = parse_row(text)
            if first_row is None:
                # The port may have opened in the middle of a number, and noise holds a digit now and then.
                trusted = noise and is_text(noise[-_LEAST_NOISE:] + raw)
                noise = (noise + raw + b"\n")[-LONGEST_LINE:]
                if row and not trusted:
                    continue
                first_row = now if row else None
            if text.strip():
                yield Line(now, text, row)
        if first_row is None and now - opened > _SILENCE_S:
            _check_noise(noise + partial, port.name, seconds is not None and now - opened > seconds)
            if not waiting:
                _log.info(f"No samples have come from {port.name} yet. Still listening.")
            waiting = True


def _check_noise(noise: bytes, name: str, overdue: bool) -> None:
    if len(noise) >= _LEAST_NOISE and not is_text(noise):
        raise DeviceError(
            f"{name} sends bytes that are no text, as at a wrong baud rate.",
            "Give the sketch's rate with --baud.",
        )
    if overdue or len(noise) >= LONGEST_LINE:
        lines = noise.decode("ascii", "replace").strip().splitlines()[-2:]
        if not is_text(noise):
            heard = f"only {len(noise)} bytes of noise"
        elif lines:
            heard = f"only text such as {max(lines, key=len)[:60]!r}"
        else:
            heard = "only blank lines" if noise else "nothing"
        raise DeviceError(f"{name} sent {heard}, so nothing was saved.", PRINT_SAMPLES)
