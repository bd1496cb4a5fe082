"""Rows of a feature table, and whole recordings, that are too particular to be equal by chance."""

from collections.abc import Sequence

import numpy as np

from hartool.arrays import Floats, Ints, Mask
from hartool.recording import Recording
from hartool.train.data.checks.duplicates.landmarks import row_hashes

_CHANCE = 0.05
"""How many pairs of a table's rows may be expected to be taken for copies by chance."""
_IDLE = 10
"""A row that stands so many times as often as the usual one is what an idle sensor gives."""
_LEAST_VALUES = 12
"""A whole recording with fewer different values in every channel is idle or coarse."""
_BLOCK_VALUES = 1 << 20


def table_hashes(recordings: Sequence[Recording]) -> Ints:
    """One for each row of all recordings."""
    step = _BLOCK_VALUES // recordings[0].samples.shape[1] + 1
    blocks = (r.samples[at : at + step] for r in recordings for at in range(0, len(r.samples), step))
    return np.concatenate([np.empty(0, np.int64), *map(row_hashes, blocks)])


def particular(recordings: Sequence[Recording], firsts: Ints, counts: Ints) -> Mask:
    """Which of a table's different rows no other example would equal. They are at `firsts`, `counts` times."""
    if len(firsts) == 1:  # a table in which nothing varies has no copies to tell
        return np.zeros(1, bool)
    log_pairs = np.full(len(firsts), 2 * np.log(len(firsts)))
    for column in range(recordings[0].samples.shape[1]):
        values = np.concatenate([recording.samples[:, column] for recording in recordings])[firsts]
        _, value_of, sharing = np.unique(values, return_inverse=True, return_counts=True)
        # A value that no other row has is rarer than counting can tell.
        log_pairs += np.log((sharing[value_of] - 0.9) / len(firsts))
        if log_pairs.max() < np.log(_CHANCE):
            break
    return np.asarray((log_pairs < np.log(_CHANCE)) & (counts < _IDLE * np.median(counts)))


def whole_hash(samples: Floats) -> int:
    return int(row_hashes(samples.reshape(1, -1))[0])


def varied(samples: Floats) -> bool:
    """Whether a recording that is equal throughout is a copy."""
    steps = np.diff(np.sort(samples, axis=0), axis=0) > 0
    return bool(steps.sum(axis=0).max() + 1 >= _LEAST_VALUES)
