"""Write SIMULATED single-lead ECG as WFDB records: python simulate.py FOLDER

No person was recorded. Each wave is a Gaussian bump, so the beats are far easier to classify than real ones.
"""

import sys
from pathlib import Path

import numpy as np

RATE_HZ = 250

# For each wave: seconds from the R peak, width in seconds, height in mV.
QRST = [(-0.028, 0.009, -0.12), (0.0, 0.011, 1.2), (0.03, 0.011, -0.28), (0.25, 0.05, 0.28)]
WAVES = {
    "N": [(-0.17, 0.022, 0.14), *QRST],
    "S": [(-0.13, 0.018, -0.08), *QRST],  # early, with another P wave
    "V": [(0.0, 0.028, 1.5), (0.075, 0.03, -0.55), (0.27, 0.065, -0.45)],  # early and wide, with none
}


def rhythm(random, seconds, bpm):
    """The time and class of each beat. A V beat leaves the sinus rhythm in step; an S beat restarts it."""
    times, classes, sinus = [0.5], ["N"], 0.5
    while True:
        interval = 60 / bpm * (1 + 0.04 * np.sin(1.5 * sinus) + 0.015 * random.normal())
        early = len(times) > 8 and classes[-1] == "N"
        kind = str(random.choice(list("NSV"), p=[0.8, 0.1, 0.1])) if early else "N"
        time = sinus + interval * (1 if kind == "N" else random.uniform(0.6, 0.75))
        if time > seconds - 0.5:
            return np.array(times), classes
        sinus = sinus + interval if kind == "V" else time
        times.append(time)
        classes.append(kind)


def simulate(seed, seconds=120, rate_hz=RATE_HZ, bpm=None):
    """One made-up wearer: the signal in mV, the sample of each beat, and its class."""
    random = np.random.default_rng(seed)
    times, classes = rhythm(random, seconds, bpm or random.uniform(55, 95))
    own = {kind: np.array(waves) * random.uniform(0.8, 1.2, (len(waves), 3)) for kind, waves in WAVES.items()}
    clock = np.arange(round(seconds * rate_hz)) / rate_hz
    signal = np.zeros_like(clock)
    for time, kind in zip(times, classes, strict=True):
        near = slice(*np.searchsorted(clock, [time - 0.4, time + 0.6]))
        for offset, width, height in own[kind]:
            signal[near] += height * np.exp(-0.5 * ((clock[near] - time - offset) / width) ** 2)
    breath = np.sin(1.5 * clock)
    signal = signal * random.uniform(0.7, 1.3) * (1 + 0.05 * breath) + 0.1 * breath
    return signal + random.normal(0, 0.015, len(clock)), np.rint(times * rate_hz).astype(int), classes


def write_record(folder, name, signal, beats, classes, rate_hz=RATE_HZ):
    import wfdb

    Path(folder).mkdir(parents=True, exist_ok=True)
    layout = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0], "write_dir": str(folder)}
    wfdb.wrsamp(name, rate_hz, ["mV"], ["ECG"], signal[:, None], comments=["Simulated"], **layout)
    wfdb.wrann(name, "atr", beats, list(classes), write_dir=str(folder))


def write_records(folder, wearers=8, seconds=120):
    for seed in range(1, wearers + 1):
        write_record(folder, f"simulated{seed}", *simulate(seed, seconds))


if __name__ == "__main__":
    destination = sys.argv[1] if len(sys.argv) > 1 else "simulated"
    write_records(destination)
    print(f"Wrote 8 simulated ECG records to {destination}")
