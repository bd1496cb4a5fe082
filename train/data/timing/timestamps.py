"""Repairing timestamps, so that they only rise."""

import math
from dataclasses import replace

import numpy as np

from hartool import limits
from hartool.arrays import Floats, Mask
from hartool.blocks import loaded
from hartool.errors import InputError
from hartool.messages import Tally
from hartool.train.data.timing.stamped import PART_ROWS, Stamped, end_to_end

_REVERSED = "the newest row comes first, so the rows were reversed."
_RESTARTED = "split at {} where time goes back."
_REPEATED = "left out {} with a repeated timestamp."


def longest_fill(step: float) -> float:
    """The longest time between two samples that is filled in. A longer one ends the recording."""
    return max(3 * step, min(0.5, 50 * step)) + step / 100


def lower_quantile(values: Floats, share: float) -> float:
    """NumPy's own takes ten times as long on the few rows of a small file."""
    at = int(share * (len(values) - 1))
    return float(np.partition(values, at)[at])


def usual_step(times: Floats) -> float:
    """The median time between distinct timestamps, or 0 if there is none."""
    steps = np.abs(np.diff(loaded(times[:PART_ROWS])))
    steps = steps[steps > 0]
    return lower_quantile(steps, 0.5) if len(steps) else 0.0


def is_power_of_ten(step: float) -> bool:
    """Whether a step may be no more than the last digit of the timestamps."""
    return abs(math.log10(step) - round(math.log10(step))) < 1e-3


def rising(rows: Stamped, tally: Tally) -> list[Stamped]:
    """`rows` in order of time and without repeats, in a new piece wherever the clock starts again."""
    if len(rows) > PART_ROWS and _run_backwards(np.diff(loaded(rows.times[:PART_ROWS]))):
        tally.note(_REVERSED, rows.source)
        rows = rows[::-1]
    chains: list[list[Stamped]] = []
    for pieces in rows.repaired(lambda part: _rising(part, tally)):
        if chains and pieces and (goes_on := _continued(chains[-1][-1], pieces[0], tally)):
            chains[-1].append(goes_on)
            del pieces[0]
        chains += [[piece] for piece in pieces]
    return [end_to_end(chain) for chain in chains]


def _run_backwards(steps: Floats) -> bool:
    return bool(np.count_nonzero(steps < 0) > 9 * np.count_nonzero(steps > 0))


def _continued(before: Stamped, rows: Stamped, tally: Tally) -> Stamped | None:
    """`rows` without any that reach back into the part `before`, or None if the clock starts again between them."""
    last, times = float(before.times[-1]), loaded(rows.times)
    _check_jumps(end_to_end([before[-1:], rows[:1]]), times[:1] - last)
    if times[0] > last:
        return rows
    if last - times[0] > max(longest_fill(usual_step(times)), 1.0):
        tally.note(_RESTARTED, rows.source, 1, "place", rows.lines[0])
        return None
    early = min(int(np.searchsorted(times, last, "right")), len(rows) - 1)
    tally.note(_REPEATED, rows.source, early, "row", rows.lines[0])
    return rows[early:] if times[early] > last else None


def _rising(rows: Stamped, tally: Tally) -> list[Stamped]:
    steps = np.diff(rows.times)
    if len(steps) and 0 < steps.max() < min(1.5 * steps.min(), 1):
        return [rows]
    rows = _without(rows, np.isnan(rows.times), "left out {} without a timestamp.", tally)
    rows = _without(rows, _false_zeros(rows.times), "left out {} with a timestamp of zero.", tally)
    step = usual_step(rows.times)
    rows = _without(rows, _strays(rows.times, step), "left out {} with a stray timestamp.", tally)
    steps = np.diff(rows.times)
    _check_jumps(rows, steps)
    if _run_backwards(steps) and len(rows) > 3:
        tally.note(_REVERSED, rows.source)
        rows, steps = rows[::-1], -steps[::-1]
    restarts = np.flatnonzero(steps < -min(longest_fill(step), 10.5 * step)) + 1
    if len(restarts) > max(10, len(rows) // 5):
        raise InputError(
            f"{rows.source}, line {rows.lines[restarts[0]]}: the timestamps go back, here and at "
            f"{len(restarts) - 1:,} other rows.",
            "Sort the rows by time, keep one sensor in a file, or choose another --time-column.",
        )
    if len(restarts):
        line = rows.lines[restarts[0]]
        tally.note(_RESTARTED, rows.source, len(restarts), "place", line)
    return [_spread(_sorted(piece, tally), tally) for piece in rows.split(restarts)]


def _without(rows: Stamped, unwanted: Mask, text: str, tally: Tally) -> Stamped:
    if not unwanted.any():
        return rows
    tally.note(text, rows.source, int(unwanted.sum()), "row", rows.lines[unwanted.argmax()])
    return rows[~unwanted]


def _false_zeros(times: Floats) -> Mask:
    """Zeros that a logger wrote for want of a time, unlike those at which its clock starts."""
    zero: Mask = times == 0
    at = np.flatnonzero(zero)
    if len(at) in (0, len(times)) or (at[-1] == 0 and abs(times[1]) <= 1):
        return np.zeros(len(times), bool)
    others = times[~zero]
    padded = np.concatenate([[np.nan], others, [np.nan]])
    place = at - np.arange(len(at))
    before, after = padded[place], padded[place + 1]
    near = max(1.0, 5 * usual_step(others))
    ends_here = np.isnan(after) & (abs(before) <= near)
    zero[at] = ((before > 0) & (after > before)) | ~((abs(after) <= near) | ends_here)
    return zero


def _strays(times: Floats, step: float) -> Mask:
    """Single timestamps far from two neighbours that are close to each other."""
    stray = np.zeros(len(times), bool)
    far = np.abs(np.diff(times)) > 2 * longest_fill(step)
    at = np.flatnonzero(far[:-1] & far[1:]) + 1
    stray[at] = abs(times[at + 1] - times[at - 1]) <= longest_fill(step)
    return stray


def _check_jumps(rows: Stamped, steps: Floats) -> None:
    if (jumps := np.abs(steps) > limits.MAX_GAP_DAYS * 86400).any():
        at = int(jumps.argmax())
        raise InputError(
            f"{rows.source}, line {rows.lines[at + 1]}: the timestamps jump by "
            f"{abs(steps[at]) / 86400 / 365.25:.3g} years; the limit is {limits.MAX_GAP_DAYS} days.",
            "Correct or remove the rows with the wrong time, split the file there, or check --time-format.",
        )


def _sorted(rows: Stamped, tally: Tally) -> Stamped:
    late = np.flatnonzero(np.diff(rows.times) < 0) + 1
    if not len(late):
        return rows
    line, rows = rows.lines[late[0]], rows[np.argsort(rows.times, kind="stable")]
    step = usual_step(rows.times)
    if len(late) > len(rows) / 4 and (abs(np.diff(rows.times) - step) < step / 4).mean() < 0.8:
        raise InputError(
            f"{rows.source}, line {line}: the timestamps are in no order, and are uneven when sorted.",
            "Choose another --time-column, or give --time-column none and --rate.",
        )
    tally.note("moved {} into the order of time.", rows.source, len(late), "row", line)
    return rows


def _spread(rows: Stamped, tally: Tally) -> Stamped:
    """Tell repeated rows from samples that arrived together or were stamped by a coarse clock."""
    steps = np.diff(rows.times)
    if _in_batches(rows, steps):
        return _unbatched(rows, steps > 0, tally)
    if not steps.all():
        rows = _merged(rows, np.append(False, steps == 0), tally)
        steps = np.diff(rows.times)
    brief = steps[steps < 0.5]
    if len(brief) > 20 and lower_quantile(brief, 0.45) < brief.mean() / 4:
        together = brief < brief.mean() / 2
        if (together[1:] != together[:-1]).mean() > 0.02:  # rather than a few gaps in a fast recording
            return _unbatched(rows, steps > brief.mean() / 2, tally)
    return rows


def _in_batches(rows: Stamped, steps: Floats) -> bool:
    """Whether rows that share a timestamp are samples of their own, which took their share of the time."""
    shared = steps == 0
    if shared.sum() <= len(rows) // 20 + 1:
        return False
    differs = np.zeros(len(steps), bool)
    for values in rows.samples.T:
        differs |= abs(np.diff(values)) > 0
    if differs[shared].mean() < (differs[~shared].mean() / 4 if not shared.all() else 0):
        return False
    starts = np.append(0, np.flatnonzero(~shared) + 1)
    waits, single = np.diff(rows.times[starts]), np.diff(starts) == 1
    if not single.any() or single.mean() < 0.5 or single.all() or is_power_of_ten(float(np.median(waits))):
        return True
    around = (waits + np.roll(waits, 1))[~single]
    return bool(np.median(around) > 2.5 * np.median(waits[single]))


def _merged(rows: Stamped, repeated: Mask, tally: Tally) -> Stamped:
    """The first row of each timestamp, with what it lacks taken from the others."""
    kept = _without(rows, repeated, _REPEATED, tally)
    owner = np.cumsum(~repeated) - 1
    for channel in np.flatnonzero(np.isnan(kept.samples).any(axis=0)):
        values = rows.samples[:, channel]
        spare = np.flatnonzero(repeated & ~np.isnan(values) & np.isnan(kept.samples[owner, channel]))
        kept.samples[owner[spare], channel] = values[spare]
    return kept


def _unbatched(rows: Stamped, advances: Mask, tally: Tally) -> Stamped:
    """Give each sample of a batch its own time."""
    starts = np.append(0, np.flatnonzero(advances) + 1)
    if len(starts) < 3:
        raise InputError(
            f"{rows.source}, line {rows.lines[0]}: {len(rows):,} rows share {len(starts)} "
            f"timestamp{'s' * (len(starts) > 1)}, too few to tell the rate.",
            "Give --time-column none and --rate.",
        )
    tally.note("spaced evenly {} that came in batches.", rows.source, len(rows), "timestamp")
    waits, sizes = np.diff(rows.times[starts]), np.diff(starts)
    wait = float(np.median(waits))
    unbroken = waits <= max(1.75 * wait, float(np.median(waits / sizes)) * sizes.max() * 1.75)
    whole = unbroken & np.append(False, unbroken[:-1])  # the first batch after a gap may be part of one
    whole = whole if whole.any() else unbroken
    step = waits[whole].sum() / sizes[whole].sum()
    times = np.empty(len(rows))
    for batches in np.split(starts, np.flatnonzero(~unbroken) + 1):
        following = np.searchsorted(starts, batches[-1], "right")
        index = np.arange(batches[0], starts[following] if following < len(starts) else len(rows))
        anchors = batches[1:] if len(batches) > 1 else batches
        lateness = rows.times[anchors] - anchors * step
        steady = np.ptp(lateness) <= 1.5 * wait
        if steady:
            times[index] = index * step + (lateness.mean() if len(anchors) > 1 else lateness[0])
        else:
            times[index] = index * step + np.interp(index, anchors, lateness)
    overlap = np.maximum.accumulate(times - np.arange(len(times)) * step / 8)
    return replace(rows, times=overlap + np.arange(len(times)) * step / 8)
