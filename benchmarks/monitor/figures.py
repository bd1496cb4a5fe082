"""The figures of docs/results/ecg.md, for a monitor in fixed point and end to end.

    python benchmarks/monitor/figures.py [--model FILE] [PART]...

The databases are in $HARTOOL_DATA, or from `hartool data get`.
"""

import argparse
import logging
import time
from dataclasses import replace
from functools import cache

import numpy as np
from databases import folder, header, network_from, rhythm_records

import hartool
from hartool.ecg.arithmetic import EXACT
from hartool.monitor.watch import AF
from hartool.train.data.ecg.wfdb_records import EVERY_LEAD
from hartool.train.data.labels import annotated
from hartool.train.data.public.mitdb import DS2
from hartool.train.data.read import read_data
from hartool.train.data.selection import keep_channels
from hartool.train.ecg.episodes import LATE_BEATS
from hartool.train.ecg.noise import scaled, signal_power

RATE_HZ = 360


@cache
def ds2():
    return hartool.read_data(folder("mitdb"), subjects=DS2)


def noise_for_tests(name):
    """The half that training does not read."""
    whole = read_data(header("nstdb", name), needed=EVERY_LEAD)
    (recording,) = whole.recordings
    half = len(recording.labels) // 2
    return replace(
        whole,
        recordings=(replace(recording, samples=recording.samples[half:], labels=recording.labels[half:]),),
    )


def with_noise(recording, noise, snr_db):
    """From 5:00, two minutes on and two off, as WFDB's nst adds it."""
    lead, beats = recording.samples[:, 0], annotated(recording)
    power = signal_power(lead, beats[recording.labels[beats] == 0], RATE_HZ)
    noise, added, used = scaled(noise, power, snr_db, RATE_HZ), np.zeros(len(lead)), 0
    for start in range(300 * RATE_HZ, len(lead), 240 * RATE_HZ):
        span = added[start : start + 120 * RATE_HZ]
        span += noise[used : used + len(span)] - noise[used : used + len(span)].mean()
        used += len(span)
    return replace(recording, samples=(lead + added)[:, None])


def noisy_ds2(snr_db):
    motion = noise_for_tests("em").recordings[0].samples[:, 0]
    return replace(ds2(), recordings=tuple(with_noise(each, motion, snr_db) for each in ds2().recordings))


def line(figures):
    found = figures.detection
    f1 = 2 / (1 / found.sensitivity + 1 / found.ppv)
    parts = [f"found {found.sensitivity:.2%} / {found.ppv:.2%} / {f1:.2%}"]
    parts += [f"{name} {c.sensitivity:.1%} / {c.ppv:.1%} / {c.f1:.1%}" for name, c in figures.aami.items()]
    return "   ".join([*parts, f"unreadable {figures.unreadable:.2%}"])


def beats(model):
    """Se / PPV / F1."""
    figures = hartool.evaluate(model, ds2())
    print("DS2           ", line(figures))
    print(f"  as bxb, S {figures.bxb['S'].f1:.1%}; as in float {figures.agreement:.2%}; {figures.af}")
    print("without 232   ", line(hartool.evaluate(model, ds2(), subjects=sorted(set(DS2) - {"232"}))))
    second = [
        keep_channels(read_data(header("mitdb", name), needed=EVERY_LEAD), [1]).recordings[0] for name in DS2
    ]
    print("second lead   ", line(hartool.evaluate(model, replace(ds2(), recordings=tuple(second)))))
    faint = tuple(replace(recording, samples=recording.samples / 10) for recording in ds2().recordings)
    print("a tenth's gain", line(hartool.evaluate(model, replace(ds2(), recordings=faint))))


def noisy(model):
    ungated = hartool.set_thresholds(model, noisy_above=1)
    for snr_db in (12, 6):
        data = noisy_ds2(snr_db)
        print(f"{snr_db:2} dB, no gate", line(hartool.evaluate(ungated, data)))
        print(f"{snr_db:2} dB, gated  ", line(hartool.evaluate(model, data)))


def noise(model):
    for name in ("em", "ma", "bw"):
        for channel in (0, 1):
            found = hartool.holter(model, keep_channels(noise_for_tests(name), [channel]))
            hours, pauses = found.duration_s / 3600, len(found.of_kind("pause"))
            rates = (
                f"{sum(found.beats.values()) / hours:.0f} beats and {found.beats['V'] / hours:.0f} V an hour"
            )
            print(f"{name} {channel + 1}: {rates}; readable {found.readable:.1%}; {pauses} pauses")


def dated_back(holds):
    """As a report has the episodes."""
    edges, dated = np.flatnonzero(np.diff(holds, prepend=False, append=False)), np.zeros_like(holds)
    for start, stop in edges.reshape(-1, 2):
        dated[max(start - LATE_BEATS[AF][0], 0) : stop - LATE_BEATS[AF][1] * (stop < len(holds))] = True
    return dated


def fibrillation(_):
    """This is of the network alone, on annotated beats, in five folds of patients."""
    records, answers = rhythm_records(), []
    for fold in range(5):
        network = network_from([record for at, record in enumerate(records) if at % 5 != fold])
        answers += [(r, np.array(network.holds(network.scores(r.inputs, EXACT)))) for r in records[fold::5]]
    for name, timed in {"the device's status": np.asarray, "a report's episodes": dated_back}.items():
        durations, false, days = np.zeros(3), 0, 0.0
        for record, holds in ((record, timed(holds)) for record, holds in answers):
            if record.database == "afdb":
                true, lengths = record.rhythms == "AFIB", np.minimum(np.diff(record.times_s, prepend=0), 3)
                durations += [
                    lengths[own].sum() for own in (true & holds, true, holds & (record.rhythms != "AFL"))
                ]
            elif record.database == "nsrdb":
                times = record.times_s.take(
                    np.flatnonzero(np.diff(holds, prepend=False, append=False)), mode="clip"
                )
                false, days = (
                    false + (times[1::2] - times[::2] >= 30).sum(),
                    days + record.times_s[-1] / 86_400,
                )
        print(
            f"{name}: afdb Se {durations[0] / durations[1]:.1%}, PPV {durations[0] / durations[2]:.1%}; "
            f"nsrdb {false} false episodes of 30 s in {days:.0f} days, {false / days:.2f} a day"
        )


def rmssd_ms(recording):
    beats = annotated(recording)
    normal = recording.labels[beats] == 0
    steps = np.diff(beats, 2)[normal[2:] & normal[1:-1] & normal[:-2]]
    return 1000 / RATE_HZ * np.sqrt(np.mean(steps**2.0))


def rmssd_errors(model):
    found = hartool.holter(model, ds2()).records
    return [abs((found[each.source].hrv.rmssd_ms or 0) / rmssd_ms(each) - 1) for each in ds2().recordings]


def variability(model):
    print(f"RMSSD against that of the annotated beats: median error {np.median(rmssd_errors(model)):.1%}")


def device(model, cc=None):
    found = hartool.bench(model, ds2(), cc=cc)
    found.check()
    worst = max(run.device["instructions"].sum() / len(run.recording.samples) for run in found.runs)
    print(
        f"{found.device}: {found.bit_exact:,} of {found.n:,} bit-exact; {found.instructions_per_second:,.0f} "
        f"instructions a second ({worst * model.signature.rate_hz:,.0f} in the worst record); "
        f"flash {found.cost.flash_bytes:,}, RAM {found.cost.ram_bytes:,}"
    )


def gcc(model):
    device(model, "arm-none-eabi-gcc")


def day(model):
    """DS2's records end to end, and again."""
    samples = np.resize(np.concatenate([each.samples for each in ds2().recordings]), (86_400 * RATE_HZ, 1))
    whole = replace(ds2().recordings[0], samples=samples, labels=np.full(len(samples), -1, np.int32))
    start = time.perf_counter()
    found = hartool.holter(model, replace(ds2(), recordings=(whole,)))
    print(
        f"24 hours at {RATE_HZ} Hz, {sum(found.beats.values()):,} beats: {time.perf_counter() - start:.0f} s"
    )


def main():
    parts = {
        part.__name__: part for part in (beats, noisy, noise, fibrillation, variability, device, gcc, day)
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; all if left out")
    parser.add_argument("--model", default="ecg-monitor")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"there is no part {unknown.pop()}")
    logging.disable(logging.WARNING)
    model = hartool.load_model(arguments.model)
    for name in arguments.parts or parts:
        print(f"\n{name}", flush=True)
        parts[name](model)


if __name__ == "__main__":
    main()
