"""The figures of docs/ecg.md: train on MIT-BIH's DS1, and test on DS2 in fixed point.

    python benchmarks/ecg.py MITDB [accuracy] [device] [gcc] [thesis] [rates]

`device` streams all of DS2 through the emulated Cortex-M4, and fails unless every result is bit-exact.
`gcc` does the same with arm-none-eabi-gcc.
"""

import argparse
import logging
import time
from functools import partial

import numpy as np

import hartool
from hartool.host.api.bench import bench
from hartool.train.data.public.mitdb import DS2
from hartool.train.data.selection import keep_subjects

# Mathews (2017), tables 6.1 and 6.2: Se and PPV of S, then of V.
THESIS = {
    ("fs1", 360): (88.39, 33.63, 77.74, 69.20),
    ("fs2", 360): (70.99, 32.44, 85.22, 56.63),
    ("fs1", 114): (88.62, 35.49, 78.49, 59.65),
    ("fs2", 114): (59.16, 30.10, 85.54, 60.83),
}


def rates(sensitivity, ppv):
    return f"{sensitivity:4.1f} / {ppv:4.1f} / {2 * sensitivity * ppv / (sensitivity + ppv or 1):4.1f}"


def line(figures):
    """Se / PPV / F1 by EC57, and in brackets F1 with every wrong answer counted."""
    return "   ".join(
        f"{name} {rates(100 * each.sensitivity, 100 * each.ppv)}, FPR {100 * each.fpr:.1f} "
        f"({100 * figures.per_class[name].f1:.1f})"
        for name, each in figures.aami.items()
    )


def accuracy(data, model):
    print(model.test.detection, f"agreement with float {model.test.agreement:.2%}")
    for name, subjects in {"DS2": DS2, "without 232": set(DS2) - {"232"}}.items():
        for protocol, aligned in {"end to end": False, "annotated": True}.items():
            figures = hartool.evaluate(model, keep_subjects(data, list(subjects)), aligned=aligned)
            print(f"{name:12}{protocol:12}{line(figures)}")


def cost(model, data, cc=None):
    found = bench(model, data, cc=cc)
    found.check()
    seconds = [len(run.recording.samples) / model.signature.rate_hz for run in found.runs]
    spent = [int(run.device["instructions"].sum()) for run in found.runs]
    return (
        f"{found.device}: {found.bit_exact:,} of {found.n:,} bit-exact; "
        f"{found.instructions_per_second:,.0f} instructions a second "
        f"({max(np.divide(spent, seconds)):,.0f} in the worst record); "
        f"flash {found.cost.flash_bytes:,}, RAM {found.cost.ram_bytes:,}"
    )


def device(data, model, cc=None):
    print(cost(model, keep_subjects(data, DS2), cc))


def thesis(data, _):
    """With the thesis's three layers of 112 units, at the annotated beats."""
    for (features, rate), theirs in THESIS.items():
        options = {"features": features, "device_rate": rate, "settings": {"layers": (112, 112, 112)}}
        ours = hartool.train_model(data, aligned=True, **options).test
        print(
            f"{features} {rate} Hz  {line(ours)}   thesis: S {rates(*theirs[:2])}, V {rates(*theirs[2:])}",
            flush=True,
        )


def other_rates(data, _):
    for rate in (250, 360, 1000):
        model = hartool.train_model(data, device_rate=rate)
        found = model.test.detection
        print(f"{rate} Hz  Se {found.sensitivity:.2%}, PPV {found.ppv:.2%}   {line(model.test)}")
        print("  record 100,", cost(model, keep_subjects(data, ["100"])), flush=True)


def main():
    parts = {
        "accuracy": accuracy,
        "device": device,
        "gcc": partial(device, cc="arm-none-eabi-gcc"),
        "thesis": thesis,
        "rates": other_rates,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mitdb")
    parser.add_argument("parts", nargs="*", help="all of them if left out")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"there is no part {unknown.pop()}")
    logging.disable(logging.WARNING)
    data = hartool.read_data(arguments.mitdb)
    model = hartool.train_model(data)
    print(f"Read, trained and tested in {time.process_time():.0f} s of CPU")
    for name in arguments.parts or parts:
        print(f"\n{name}", flush=True)
        parts[name](data, model)


if __name__ == "__main__":
    main()
