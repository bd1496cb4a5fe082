"""The signals that a search may describe: the length of the window, the rate, and the sensors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hartool.recording import Dataset
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.selection import keep_channels
from hartool.train.frontends.windows import windows_of
from hartool.train.options import TrainOptions

NO_GYROSCOPE, ONLY_ACCELERATION = "no gyroscope", "acceleration alone"
_KEPT: dict[str, Callable[[str], bool]] = {
    "": lambda kind: True,
    NO_GYROSCOPE: lambda kind: kind != "gyroscope",
    ONLY_ACCELERATION: lambda kind: kind == "accelerometer",
}
_SLOWEST_HZ, _LEAST_WINDOW = 12, 32
_MOST_RATES = 3


@dataclass(frozen=True)
class SignalChoice:
    window: float | None = None
    """In seconds, where several are tried."""
    decimate: int = 1
    sensors: str = ""
    """In words, if some are left out."""

    def __str__(self) -> str:
        parts = [
            f" in {self.window:g} s" if self.window else "",
            f", decimated by {self.decimate}" * (self.decimate > 1),
        ]
        return "".join([*parts, f", {self.sensors}" * bool(self.sensors)])

    def options(self, options: TrainOptions) -> TrainOptions:
        return replace(options, window=self.window or options.window, decimate=self.decimate)

    def of(self, dataset: Dataset) -> Dataset:
        return keep_channels(dataset, _channels(dataset, self.sensors)) if self.sensors else dataset


def all_signals(dataset: Dataset, options: TrainOptions, windows: Sequence[float]) -> list[SignalChoice]:
    """The first is the data as it is."""
    lengths: Sequence[float | None] = list(dict.fromkeys(windows)) or [None]
    if options.segment != "windows":
        return [SignalChoice(window) for window in lengths]
    kinds: dict[tuple[int, ...], str] = {}
    for name in _KEPT:
        # Scales that are given for each channel or sensor fit only all of them.
        if (channels := _channels(dataset, name)) and (not name or len(options.counts_per_unit) < 2):
            kinds.setdefault(tuple(channels), name)
    return [
        SignalChoice(window, decimate, name)
        for window in lengths
        for decimate in _decimations(dataset, SignalChoice(window).options(options))
        for name in kinds.values()
    ]


def _channels(dataset: Dataset, name: str) -> list[int]:
    return sorted(
        at for sensor in sensors(dataset.channels) if _KEPT[name](sensor.kind) for at in sensor.indices
    )


def _decimations(dataset: Dataset, options: TrainOptions) -> list[int]:
    """Those that leave the windows where they are, so that all trials are scored on the same ones."""
    windows, rate = windows_of(dataset, options), dataset.timebase.rate
    fitting = [
        n
        for n in (2, 4, 8, 16)
        if rate / n >= _SLOWEST_HZ
        and windows.length >= _LEAST_WINDOW * n
        and windows.length % n == windows.hop % n == 0
    ]
    return [1, *fitting[1 - _MOST_RATES :]]
