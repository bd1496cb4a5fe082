"""Recording labelled samples from a board's serial output."""

import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hartool.errors import DeviceError, InputError
from hartool.host.device.ports import open_port
from hartool.host.record.lines import (
    default_names,
    is_damaged_row,
    parse_header,
    usual_shape,
)
from hartool.host.record.listening import PRINT_SAMPLES, Line, listen
from hartool.host.record.take import Take, reserved
from hartool.host.toolchain.boards import AUTO, DEFAULT_BAUD
from hartool.progress import task

_log = logging.getLogger("hartool")
_LISTEN_S, _LEAST_ROWS = 2.0, 10
"""Samples are held back for this long, to learn their columns and their rate."""


@dataclass(frozen=True)
class Recorded:
    path: Path
    recording: int
    """Its number in the file."""
    channels: tuple[str, ...]
    samples: int
    seconds: float
    rate_hz: float | None
    skipped_lines: int
    """Those among the samples that were damaged, or text."""
    failure: DeviceError | None


def record(
    path: str | os.PathLike[str],
    label: str,
    *,
    port: str = AUTO,
    baud: int = DEFAULT_BAUD,
    subject: str = "",
    channels: Sequence[str] = (),
    seconds: float | None = None,
) -> Recorded:
    """Add a recording to a CSV file, for `seconds` or until Ctrl-C. Whatever ends it, the samples so far are kept."""
    _check(label, subject, channels, seconds)
    session, failure = _Session(Path(path), label.strip(), subject.strip(), tuple(channels)), None
    with (
        reserved(Path(path)),
        open_port(port, baud) as line,
        task(f"Recording from {line.name}; Ctrl-C ends it"),
    ):
        try:
            for arrived in listen(line, seconds):
                session.add(arrived)
        except DeviceError as error:
            failure = error
        except KeyboardInterrupt:
            pass
        finally:
            take = session.finish()
    if not take:
        raise failure or DeviceError("No samples came, so nothing was saved.", PRINT_SAMPLES)
    duration_s, rate_hz = take.timing()
    return Recorded(
        Path(path), take.number, take.channels, take.samples, duration_s, rate_hz, session.skipped, failure
    )


def _check(label: str, subject: str, channels: Sequence[str], seconds: float | None) -> None:
    if not label.strip() or not (label + subject).isprintable():
        raise InputError(
            "A label cannot be empty, and a label or subject is one line of text.", "Give one like `walking`."
        )
    if channels and parse_header(",".join(channels) + ",", len(channels)) is None:
        raise InputError(
            "--channels needs a different name for each value.",
            "Give names like `acc_x (g),acc_y (g),acc_z (g)`.",
        )
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds cannot be {seconds:g}.", "Give how long to record, or leave it out.")


class _Session:
    """Learns the columns from the first lines, and then passes each sample on to the file."""

    def __init__(self, path: Path, label: str, subject: str, names: tuple[str, ...]) -> None:
        self.skipped = 0
        self._path, self._label, self._subject, self._names = path, label, subject, names
        self._held: list[Line] = []
        self._rows: list[Line] = []
        self._shape: tuple[int, tuple[str, ...]] = (0, ())
        self._header: tuple[str, ...] | None = None
        self._take: Take | None = None

    def add(self, line: Line) -> None:
        if self._take:
            self._pass_on(line, self._take)
            return
        self._held.append(line)
        self._rows += [line] if line.row else []
        if len(self._rows) >= _LEAST_ROWS and line.arrival_s - self._rows[0].arrival_s >= _LISTEN_S:
            take = self._begin()
            if rate_hz := take.timing()[1]:
                _log.info(f"Receiving {', '.join(take.channels)} at about {rate_hz:.3g} Hz.")

    def finish(self) -> Take | None:
        if self._rows:
            self._begin()
        if self._take:
            self._take.finish()
        return self._take

    def _begin(self) -> Take:
        rows, self._rows = [line.row for line in self._rows if line.row], []
        self._shape = width, named = usual_shape(rows)
        headers = (parse_header(line.text, width) for line in reversed(self._held) if not line.row)
        self._header = next(filter(None, headers), None)
        if self._names and len(self._names) != width:
            raise InputError(
                f"--channels has {len(self._names)} names, and the board prints {width} values a line.",
                "Name each one.",
            )
        names = self._names or (named if len(set(named)) == width else None) or self._header
        if not names:
            names = default_names([row for row in rows if row.shape == self._shape])
            _log.warning(
                f"The board does not name its values, so they are {', '.join(names)}. --channels names them."
            )
        self._take = Take(self._path, names, self._label, self._subject)
        for line in self._held:
            self._pass_on(line, self._take)
        return self._take

    def _pass_on(self, line: Line, take: Take) -> None:
        if line.row and line.row.shape == self._shape:
            take.add(line.arrival_s, line.row.values)
        elif take.samples and not (self._header and parse_header(line.text, self._shape[0]) == self._header):
            self.skipped += 1
            if is_damaged_row(line.text, self._shape[1]):
                take.miss(line.arrival_s)
