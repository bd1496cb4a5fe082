"""Showing a Holter report."""

from hartool.host.cli.console import new_table, out, print_facts
from hartool.host.figures.holter import TITLES, definitions, duration_text, elapsed_text
from hartool.messages import shortened
from hartool.monitor.watch import Thresholds
from hartool.train.holter import Findings, Holter

_MOST_RECORDS = 10


def print_holter(found: Holter) -> None:
    print_facts(_facts(found))
    out.print()
    if len(found.records) > 1:
        _print_records(found)
    table = new_table("Episodes", "Count", "In all", "Longest", "At")
    for kind, title in TITLES.items():
        if not (own := found.of_kind(kind)):
            table.add_row(title, "0")
            continue
        longest = max(own, key=lambda episode: episode.seconds)
        where = f"{shortened(longest.source)} " * (len(found.records) > 1) + elapsed_text(longest.start_s)
        lengths = map(duration_text, (sum(episode.seconds for episode in own), longest.seconds))
        table.add_row(title, f"{len(own):,}", *lengths, where)
    out.print(table)
    out.print(f"\n{found.notice}")


def print_thresholds(thresholds: Thresholds) -> None:
    print_facts({TITLES[kind]: text for kind, text in definitions(thresholds).items()})


def _facts(found: Findings) -> dict[str, str]:
    rate, hrv = found.heart_rate, found.hrv
    classes = ", ".join(f"{count:,} {shortened(name)}" for name, count in found.beats.items())
    facts = {
        "Readable": f"{duration_text(found.readable_s)} of {duration_text(found.duration_s)}, {found.readable:.1%}",
        "Beats": f"{sum(found.beats.values()):,}: {classes}",
        "Heart rate": "not known",
        "Variability": "too few clean normal intervals",
    }
    if rate.mean is not None:
        facts["Heart rate"] = f"{rate.mean:.0f} per minute, from {rate.min:.0f} to {rate.max:.0f}"
    if hrv.sdnn_ms is not None:
        facts["Variability"] = (
            f"SDNN {hrv.sdnn_ms:.0f} ms, RMSSD {hrv.rmssd_ms:.0f} ms, pNN50 {hrv.pnn50:.1%}, "
            f"of {hrv.intervals:,} intervals{' that include fibrillation' * hrv.includes_af}"
        )
    return facts


def _print_records(found: Holter) -> None:
    table = new_table(
        "Record" if len(found.records) <= _MOST_RECORDS else "Least readable",
        "Readable",
        "Beats",
        "Heart rate",
        "SDNN",
        "RMSSD",
    )
    for source, own in sorted(found.records.items(), key=lambda pair: pair[1].readable)[:_MOST_RECORDS]:
        figures = sum(own.beats.values()), own.heart_rate.mean, own.hrv.sdnn_ms, own.hrv.rmssd_ms
        table.add_row(source, f"{own.readable:.1%}", *("-" if x is None else f"{x:,.0f}" for x in figures))
    out.print(table)
    out.print()
