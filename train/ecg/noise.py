"""Noise for an ECG, recorded or made up, at a ratio to the signal that is reckoned as WFDB's `nst` does."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import butter, sosfilt
from scipy.stats import trim_mean

from hartool.arrays import Floats, Ints

_MEASURED = 300
_TRIMMED = 0.05
_QRS_S = 0.05


def signal_power(lead: Floats, beats: Ints, rate_hz: float) -> float:
    """The square of the peak-to-peak size of the first `beats`, which should be normal ones, over 8."""
    reach = round(_QRS_S * rate_hz)
    near = np.clip(beats[:_MEASURED, None] + np.arange(-reach, reach + 1), 0, len(lead) - 1)
    return float(trim_mean(np.ptp(lead[near], axis=1), _TRIMMED)) ** 2 / 8


def noise_power(noise: Floats, rate_hz: float) -> float:
    """The square of its deviation within each of its first seconds."""
    second = min(round(rate_hz), len(noise))
    seconds = noise[: min(len(noise) // second, _MEASURED) * second].reshape(-1, second)
    return float(trim_mean(seconds.std(axis=1), _TRIMMED)) ** 2


def scaled(noise: Floats, power: float, snr_db: float, rate_hz: float) -> Floats:
    """`noise`, so many decibels under a signal of that `power`."""
    return noise * float(np.sqrt(power / (noise_power(noise, rate_hz) or 1) / 10 ** (snr_db / 10)))


def made_up(length: int, rate_hz: float, rng: np.random.Generator) -> Floats:
    """One of several kinds: a hiss in some band as of muscles, jolts as of an electrode that moves, or a wave."""
    time, kind = np.arange(length) / rate_hz, rng.integers(4)
    swell = np.exp(
        np.interp(
            time, np.arange(time[-1] + 2), rng.normal(0, rng.uniform(0, 0.8), int(np.ceil(time[-1] + 2)))
        )
    )
    source = rng.standard_normal(length)
    if kind == 0:
        pace = rng.uniform(2.5, 8) * np.exp(
            np.cumsum(source) * rng.uniform(0, 0.02) / np.sqrt(1 + np.arange(length) / rate_hz)
        )
        phase = 2 * np.pi * np.cumsum(pace) / rate_hz
        return np.asarray(
            swell * (np.sin(phase) + rng.uniform(0, 0.3) * np.sin(2 * phase + rng.uniform(0, 6)))
        )
    if kind == 1:
        source = source * (rng.random(length) < rng.uniform(1, 8) / rate_hz) + 0.03 * rng.standard_normal(
            length
        )
    low = np.exp(rng.uniform(np.log(0.3), np.log(8)))
    high = min(low * np.exp(rng.uniform(np.log(3), np.log(60))), 0.48 * rate_hz)
    return np.asarray(
        swell * sosfilt(butter(rng.integers(1, 3), [low, high], "band", fs=rate_hz, output="sos"), source)
    )


def excerpt(recorded: Sequence[Floats], length: int, rate_hz: float, rng: np.random.Generator) -> Floats:
    """From one of the `recorded` noises, either way up and at a slightly other speed, or else made up."""
    if not recorded or rng.random() < 0.25:
        return made_up(length, rate_hz, rng)
    noise = recorded[int(rng.integers(len(recorded)))]
    places = (rng.uniform(0, len(noise)) + np.arange(length) * rng.uniform(0.8, 1.25)) % (2 * len(noise) - 2)
    mirrored = np.minimum(places, 2 * len(noise) - 2 - places)
    part = np.interp(mirrored, np.arange(len(noise)), noise)
    return np.asarray((part - part[0]) * rng.choice([-1, 1]))


def in_bursts(
    recorded: Sequence[Floats],
    length: int,
    power: float,
    snrs_db: tuple[float, float],
    rate_hz: float,
    rng: np.random.Generator,
) -> Floats:
    """Excerpts of up to a few minutes, each at a ratio within `snrs_db`, with some quiet between them."""
    noise, start = np.zeros(length), 0
    while start < length - 2:
        part = excerpt(recorded, min(round(rng.uniform(10, 150) * rate_hz), length - start), rate_hz, rng)
        part = scaled(part - np.linspace(part[0], part[-1], len(part)), power, rng.uniform(*snrs_db), rate_hz)
        noise[start : start + len(part)] = part
        start += len(part) + round(rng.uniform(0, 25) * rate_hz)
    return noise
