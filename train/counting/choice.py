"""Choosing how to count each class: from its signal alone, or by the least error on true counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool.arrays import Floats
from hartool.counting.tracker import CycleTracker
from hartool.errors import InputError
from hartool.graph.encoding import Encoding
from hartool.messages import log, shortened
from hartool.ops.count import EXACT, MAX_RHYTHMS, ticks_of
from hartool.recording import Dataset
from hartool.train.counting.design import REPETITIONS, STEPS, Plan, counter
from hartool.train.counting.pace import FASTEST_HZ, SLOWEST_HZ, paces, pieces_of
from hartool.train.counting.truth import by_file, true_count
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.labels import labelled_runs
from hartool.train.data.selection import piece_of

_IRREGULAR = 0.25
_MOST_SENSORS = 4
_MOST_SECONDS = 2400
"""Of each class's counted files, to choose on."""
_CLEARLY, _CHANCE = 0.8, 0.015
"""Another plan must have under this share of the usual one's error, and gain more than people miscount by."""
_HALVES = (2, 4, 1)
"""A cycle of the signal may be one of the user's, two (a stride has two steps), or half of one."""
_ALONE = 0.9
"""A file's count is taken for one class's if that has this share of the file's counted time."""


@dataclass(frozen=True, eq=False)
class Bout:
    """The stretches of one class in one file, and how many cycles they have."""

    stretches: list[Floats]
    true: int


def plans_for(dataset: Dataset, encoding: Encoding, classes: Sequence[int], *, thorough: bool) -> list[Plan]:
    """Classes with a like pace share a plan."""
    plans: list[Plan] = []
    for label in classes:
        plan = _plan(dataset, encoding, label, classes, thorough)
        if (at := next((at for at, other in enumerate(plans) if other.joins(plan)), None)) is None:
            plans.append(plan)
        else:
            plans[at] = plans[at].joined(plan)
    if len(plans) > MAX_RHYTHMS:
        raise InputError(
            f"The counted classes have {len(plans)} different rhythms; the limit is {MAX_RHYTHMS}.",
            "Count fewer.",
        )
    return plans


def _plan(dataset: Dataset, encoding: Encoding, label: int, classes: Sequence[int], thorough: bool) -> Plan:
    rate, name = dataset.timebase.rate, shortened(dataset.classes[label])
    stretches = [
        encoding.centre(r.samples[a:b])
        for r in dataset.recordings
        for a, b in labelled_runs(r.labels)
        if r.labels[a] == label
    ]
    pieces = pieces_of(stretches, rate)
    motion = sorted(
        sensors(dataset.channels), key=lambda sensor: sensor.kind not in ("accelerometer", "gyroscope")
    )
    found = [pace for sensor in motion[:_MOST_SENSORS] for pace in paces(pieces, sensor, rate)]
    if not found:
        raise InputError(
            f"Found no cycle in {name}, from {SLOWEST_HZ:g} to {FASTEST_HZ:g} a second.",
            "Leave it out of --count, or give stretches of it that hold several cycles.",
        )
    found.sort(key=lambda pace: (not pace.steps, -pace.regularity))
    plans = [Plan((label,), pace, STEPS if pace.steps else REPETITIONS, pieces) for pace in found]
    if bouts := _bouts(dataset, encoding, label, classes):
        return _tuned(plans, bouts, rate, thorough)
    if plans[0].pace.regularity < _IRREGULAR and not plans[0].pace.steps:
        log.warning("%s hardly repeats, so its count will be unsure. Check it with --counts.", name)
    return plans[0]


def _bouts(dataset: Dataset, encoding: Encoding, label: int, classes: Sequence[int]) -> list[Bout]:
    rate, bouts = dataset.timebase.rate, []
    for own in by_file(dataset).values():
        pieces = [dataset.recordings[at] for at in own]
        if pieces[0].cycles is None:
            continue
        if pieces[0].cycles.instants_s is not None:
            parts = [
                piece_of(r, a, b, rate)
                for r in pieces
                for a, b in labelled_runs(r.labels)
                if r.labels[a] == label
            ]
            bouts += [Bout([encoding.centre(part.samples)], true_count([part], rate) or 0) for part in parts]
            continue
        labels = np.concatenate([piece.labels for piece in pieces])
        if (labels == label).sum() > _ALONE * np.isin(labels, classes).sum():
            stretches = [
                r.samples[a:b] for r in pieces for a, b in labelled_runs(r.labels) if r.labels[a] == label
            ]
            bouts.append(Bout([*map(encoding.centre, stretches)], true_count(pieces, rate) or 0))
    bouts = [bout for bout in bouts if bout.true]
    seconds = sum(len(stretch) for bout in bouts for stretch in bout.stretches) / rate
    return bouts[:: int(seconds // _MOST_SECONDS) + 1]


def _tuned(plans: Sequence[Plan], bouts: Sequence[Bout], rate_hz: float, thorough: bool) -> Plan:
    """The sensor and the unit first, and then one setting after another."""
    true = np.array([bout.true for bout in bouts])

    def best_unit(plan: Plan) -> tuple[float, Plan]:
        cycles = np.array([_cycles(plan, bout, rate_hz) for bout in bouts])
        errors = {halves: float(np.mean(np.abs(cycles * halves // 2 - true) / true)) for halves in _HALVES}
        halves = min(errors, key=errors.__getitem__)
        return errors[halves], replace(plan, halves=halves)

    error, best = best_unit(plans[0])
    for trials in (lambda _: plans[1:], *[_neighbours] * 2 * thorough):
        tried = min(map(best_unit, trials(best)), key=lambda pair: pair[0], default=(error, best))
        if tried[0] < min(_CLEARLY * error, error - _CHANCE):
            error, best = tried
        elif trials is _neighbours:
            break
    return best


def _neighbours(plan: Plan) -> Iterator[Plan]:
    """Each differs in one setting. Proof and floor stay: counted files show no false cycles, nor gentler wearers."""
    style = plan.style
    yield replace(plan, style=REPETITIONS if style.fills else STEPS)
    others = (
        *(replace(style, centre=style.centre * factor) for factor in (0.75, 1.25)),
        *(replace(style, sharpness=max(style.sharpness * factor, 1)) for factor in (0.5, 2)),
        *(replace(style, threshold=max(style.threshold + step, 0)) for step in (-1, 1)),
    )
    yield from (replace(plan, style=other) for other in others if other != style)


def _cycles(plan: Plan, bout: Bout, rate_hz: float) -> int:
    op, found = counter([replace(plan, halves=2)], rate_hz, 0, 1), 0
    for stretch in bout.stretches:
        tracker = CycleTracker(op.rhythms[0], EXACT)
        tracker.advance(ticks_of(op, 0, stretch[:, op.rhythms[0].channels], EXACT))
        found += tracker.ready // 2
    return found
