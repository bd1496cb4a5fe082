"""One recording, added to a CSV file as its samples come."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.host.record.arrivals import sample_times
from hartool.system.atomic import check_writable, explaining_failure, write_files
from hartool.system.locks import sole_writer
from hartool.train.data.channels.units import factor
from hartool.train.data.names import channel_of
from hartool.train.data.tables.roles import role_named

_TIME = "time (s)"
_LAST = ["label", "subject", "recording"]
_OTHER_FILE = "Choose another file with -o; `train` reads a folder of them."


@contextmanager
def reserved(path: Path) -> Iterator[None]:
    """Keep other recorders from the file. All that would stop the saving is found before the user starts to walk."""
    check_writable(path)
    with ExitStack() as stack:
        with explaining_failure(path):
            path.resolve().parent.mkdir(parents=True, exist_ok=True)
            alone = stack.enter_context(sole_writer(path))
        if not alone:
            raise InputError(f"Another `hartool record` is adding to {path}.", _OTHER_FILE)
        _earlier(path)
        yield


class Take:
    """Each sample is on disk at once. If the board has no clock, `finish` evens out the times of arrival."""

    def __init__(self, path: Path, names: Sequence[str], label: str, subject: str) -> None:
        roles = [role_named(name) or role_named(channel_of(name).name) for name in names]
        self._kept = [index for index, role in enumerate(roles) if role not in ("label", "subject", "take")]
        self._clock = roles.index("time") if "time" in roles else None
        self._tick_s = None if self._clock is None else factor(channel_of(names[self._clock]).unit, "s")
        self.channels = tuple(name for name, role in zip(names, roles, strict=True) if role is None)
        header = [*[_TIME] * (self._clock is None), *(names[index] for index in self._kept), *_LAST]
        self._before, theirs, self.number = _earlier(path)
        if theirs and theirs != header:
            raise InputError(
                f"{path} has the columns {', '.join(theirs)}, and these are {', '.join(header)}.", _OTHER_FILE
            )
        if not theirs:
            self._before = _encoded([header])
        self._path, self._tail = path, (label, subject, self.number)
        self._arrivals_s: list[float] = []
        self._rows: dict[int, Sequence[str]] = {}
        """By their places among the arrivals."""
        write_files({path: self._before})
        self._file = path.open("ab", buffering=0)

    @property
    def samples(self) -> int:
        return len(self._rows)

    def add(self, arrival_s: float, values: Sequence[str]) -> None:
        self._arrivals_s.append(arrival_s)
        self._rows[len(self._arrivals_s) - 1] = values
        try:
            self._file.write(_encoded([self._cells(arrival_s - self._arrivals_s[0], values)]))
        except OSError as error:
            raise InputError(
                f"Cannot write {self._path}: {error.strerror}.", "The samples up to there are kept."
            ) from None

    def miss(self, arrival_s: float) -> None:
        """A sample came damaged. It still took its time."""
        self._arrivals_s.append(arrival_s)

    def timing(self) -> tuple[float, float | None]:
        """The length in seconds and the rate in Hz: by the board's clock if that has a unit, and else by ours."""
        if self._clock is not None and self._tick_s:
            steps = (
                np.diff([float(values[self._clock] or "nan") for values in self._rows.values()])
                * self._tick_s
            )
            if (steps > 0).any():
                steady = steps[(steps >= 0) & (steps < 1.9 * np.median(steps[steps > 0]) + self._tick_s)]
                return float(steps[steps > 0].sum()), float(1 / steady.mean())
        times, rate_hz = self._times()
        return float(times[-1]), rate_hz

    def finish(self) -> None:
        self._file.close()
        if self._clock is None and self._rows:
            times = self._times()[0]
            rows = (self._cells(times[place], values) for place, values in self._rows.items())
            write_files({self._path: self._before + _encoded(rows)})

    def _times(self) -> tuple[Floats, float | None]:
        return sample_times(np.array(self._arrivals_s))

    def _cells(self, time_s: float, values: Sequence[str]) -> list[object]:
        return [
            *[f"{time_s:.6f}"] * (self._clock is None),
            *(values[index] for index in self._kept),
            *self._tail,
        ]


def _encoded(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _earlier(path: Path) -> tuple[bytes, list[str], int]:
    """What the file holds, its header, and the number of the next recording."""
    try:
        if not path.exists():
            return b"", [], 1
        with path.open("r+b") as file:
            content = file.read()
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        header = next(rows, [])
        numbers = [int(row[-1]) for row in rows if len(row) == len(header) > 0 and row[-1].isdecimal()]
    except OSError as error:
        raise InputError(f"Cannot add to {path}: {error.strerror}.", _OTHER_FILE) from None
    except (ValueError, csv.Error):
        content, header, numbers = b"?", [], []
    if content and header[-len(_LAST) :] != _LAST:
        raise InputError(f"{path} exists, and is no file of `hartool record`.", _OTHER_FILE)
    return content + b"\n" * (content[-1:] not in b"\n"), header, max(numbers, default=0) + 1
