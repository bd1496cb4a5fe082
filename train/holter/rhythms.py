"""Episodes as the rhythm marks of WFDB, of which one holds at a time."""

from collections import Counter

from hartool.train.holter.tracing import KINDS, Tracing

_NAMES = {
    "lead_off": "NOISE",
    "noisy": "NOISE",
    "pause": "ASYS",
    "ventricular_run": "VT",
    "af": "AFIB",
    "tachycardia": "TACHY",
    "bradycardia": "SBR",
}
"""As in PhysioNet's databases, which have none for a fast rhythm of unknown origin."""


def rhythm_marks(tracing: Tracing) -> list[tuple[float, str]]:
    """When the most urgent episode changes, and its name."""
    changes: dict[float, Counter[str]] = {round(tracing.start_s, 3): Counter()}
    for episode in tracing.episodes:
        changes.setdefault(episode.start_s, Counter())[episode.kind] += 1
        changes.setdefault(episode.end_s, Counter())[episode.kind] -= 1
    held, marks = Counter[str](), list[tuple[float, str]]()
    for time in sorted(changes):
        held.update(changes[time])
        name = next((_NAMES[kind] for kind in KINDS if held[kind]), "N")
        if not marks or (marks[-1][1] != name and time < round(tracing.end_s, 3)):
            marks.append((time, name))
    return marks
