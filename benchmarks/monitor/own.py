"""Models that are trained on MIT-BIH's DS1 alone, tested on DS2 in fixed point, for docs/results/ecg.md.

python benchmarks/monitor/own.py [features] [rates] [thesis]
"""

import argparse
import logging
import time

from databases import folder

import hartool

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
    """Se / PPV / F1 by EC57."""
    return "   ".join(f"{name} {rates(100 * c.sensitivity, 100 * c.ppv)}" for name, c in figures.aami.items())


def trained(data, **options):
    start = time.process_time()
    model = hartool.train_model(data, **options)
    seconds, found = time.process_time() - start, model.test.detection
    run = hartool.bench(model, data, subjects=["100"])
    run.check()
    print(
        f"{options}: {seconds:.0f} s; found {found.sensitivity:.2%} / {found.ppv:.2%}   {line(model.test)}   on record "
        f"100 {run.instructions_per_second:,.0f} a second, flash {run.cost.flash_bytes:,}, RAM {run.cost.ram_bytes:,}",
        flush=True,
    )


def features(data):
    trained(data)
    trained(data, noise=[str(folder("nstdb"))])
    trained(data, features="template")


def other_rates(data):
    for rate in (250, 1000):
        trained(data, device_rate=rate)


def thesis(data):
    """With the thesis's three layers of 112 units, at the annotated beats."""
    for (name, rate), theirs in THESIS.items():
        options = {"features": name, "device_rate": rate, "settings": {"layers": (112, 112, 112)}}
        ours = line(hartool.train_model(data, aligned=True, **options).test)
        print(
            f"{name} {rate} Hz  {ours}   thesis: S {rates(*theirs[:2])}, V {rates(*theirs[2:])}", flush=True
        )


def main():
    parts = {"features": features, "rates": other_rates, "thesis": thesis}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help="all of them if left out")
    names = parser.parse_args().parts
    if unknown := set(names) - parts.keys():
        parser.error(f"there is no part {unknown.pop()}")
    logging.disable(logging.WARNING)
    data = hartool.read_data(folder("mitdb"))
    for name in names or parts:
        print(f"\n{name}", flush=True)
        parts[name](data)


if __name__ == "__main__":
    main()
