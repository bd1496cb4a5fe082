"""A simulated ECG that goes through each status of the monitor. No person was recorded."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import butter, sosfilt

from hartool.arrays import Floats, Ints

A_BAD_QUARTER_HOUR = (
    *(("normal", 90), ("ectopic", 90), ("ventricular_run", 3), ("normal", 60), ("af", 150), ("normal", 80)),
    *(("pause", 4.5), ("normal", 40), ("bradycardia", 60), ("normal", 50), ("noisy", 40), ("normal", 50)),
    *(("lead_off", 30), ("normal", 50), ("tachycardia", 50), ("normal", 60)),
)
"""Kinds of rhythm or trouble, and their seconds."""

_BEATS_A_MINUTE = {"bradycardia": 41, "tachycardia": 135, "af": 92, "ventricular_run": 150}
# Of each wave: its seconds from the R peak, its width in seconds, and its height in mV.
_P = (-0.16, 0.024, 0.13)
_NARROW = ((-0.026, 0.009, -0.1), (0.0, 0.011, 1.15), (0.028, 0.011, -0.25), (0.24, 0.05, 0.27))
_WIDE = ((0.0, 0.03, 1.4), (0.08, 0.032, -0.6), (0.26, 0.06, -0.45))


def simulated_ecg(
    episodes: Sequence[tuple[str, float]] = A_BAD_QUARTER_HOUR, rate_hz: float = 250, seed: int = 0
) -> tuple[Floats, Ints, list[str]]:
    """The signal in mV, and the sample and class of each beat that can be seen in it."""
    rng, edges = np.random.default_rng(seed), np.cumsum([0, *(seconds for _, seconds in episodes)])
    clock = np.arange(round(edges[-1] * rate_hz)) / rate_hz
    signal, beats, classes = 0.08 * np.sin(1.4 * clock) + rng.normal(0, 0.012, len(clock)), [], ["N"]
    time, owed = 0.0, 0.0
    while True:
        at = int(np.searchsorted(edges[1:-1], time + 0.4))
        kind = episodes[at][0]
        interval, name = (
            60 / _BEATS_A_MINUTE.get(kind, 68) * (1 + 0.035 * np.sin(1.4 * time) + rng.normal(0, 0.008)),
            "N",
        )
        if kind == "af":
            interval *= rng.uniform(0.65, 1.4)
        elif kind == "pause":
            interval = edges[at + 1] - time
        elif kind == "ventricular_run":
            name = "V"
        elif kind == "ectopic" and classes[-3:] == ["N"] * 3 and rng.random() < 0.15:
            name, interval = str(rng.choice(["S", "V"])), 0.65 * interval
        time, owed = time + interval + owed, 0.7 / 0.65 / 2 * interval * (kind == "ectopic" and name == "V")
        if time > edges[-1] - 0.3:
            break
        near = slice(*np.searchsorted(clock, [time - 0.3, time + 0.5]))
        for offset, width, height in (
            _WIDE if name == "V" else (*_NARROW, *[_P] * (kind != "af" and name == "N"))
        ):
            signal[near] += height * np.exp(-0.5 * ((clock[near] - time - offset) / width) ** 2)
        beats.append(round(time * rate_hz))
        classes.append(name)
    hidden = np.zeros(len(clock), bool)
    for (kind, _), start, end in zip(episodes, edges, edges[1:], strict=False):
        span = slice(*np.searchsorted(clock, [start, end]))
        hidden[span] = kind in ("noisy", "lead_off")
        if kind == "noisy":
            noise = sosfilt(
                butter(2, [0.7, 14], "band", fs=rate_hz, output="sos"), rng.standard_normal(len(clock[span]))
            )
            signal[span] += 1.2 * noise / noise.std()
        elif kind == "lead_off":
            signal[span] = 0
    seen = [at for at, beat in enumerate(beats) if not hidden[beat]]
    return signal, np.array(beats)[seen], [classes[1 + at] for at in seen]


def simulated_table() -> bytes:
    """That quarter of an hour as CSV, with a label on each beat."""
    signal, beats, classes = simulated_ecg(rate_hz=250)
    labels = dict(zip(beats.tolist(), classes, strict=True))
    rows = (f"{at / 250:.3f},{value:.3f},{labels.get(at, '')}\n" for at, value in enumerate(signal.tolist()))
    return "".join(["time,ECG (mV),label\n", *rows]).encode()
