"""The true number of cycles in some pieces of a file."""

from collections.abc import Sequence

import numpy as np

from hartool.recording import Dataset, Recording

_WHOLE = 0.98
"""A file's total holds for pieces that have this share of its time."""


def by_file(dataset: Dataset) -> dict[str, list[int]]:
    """The indices of each source's recordings."""
    files: dict[str, list[int]] = {}
    for at, recording in enumerate(dataset.recordings):
        files.setdefault(recording.source, []).append(at)
    return files


def true_count(pieces: Sequence[Recording], rate_hz: float) -> int | None:
    """None if nobody counted them, or only together with other pieces."""
    if (cycles := pieces[0].cycles) is None:
        return None
    spans = np.array([(piece.start_s, piece.start_s + len(piece.labels) / rate_hz) for piece in pieces])
    if cycles.instants_s is not None:
        return int(np.diff(np.searchsorted(cycles.instants_s, spans - 0.5 / rate_hz)).sum())
    return cycles.total if not cycles.total or np.diff(spans).sum() >= _WHOLE * cycles.seconds else None
