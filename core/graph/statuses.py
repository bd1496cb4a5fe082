"""A status: what a model says of the stream as a whole, and which can change while there is no result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hartool.arrays import Ints


@dataclass(frozen=True, eq=False)
class StatusChanges:
    """Each array is (changes,). Before the first, the status is its stage's `first_status`."""

    known_at: Ints
    """The sample with which a device knows of it."""
    sample: Ints
    """That of the segment which showed it."""
    status: Ints
    conditions: Ints
    """A bit for each status that holds, of which `status` is the most urgent. A change may be of these alone."""

    @classmethod
    def joined(cls, parts: Sequence["StatusChanges"]) -> "StatusChanges":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def of_status(self, first: int) -> list[tuple[int, int]]:
        """Each new status that a device shows, after how many samples."""
        statuses: Sequence[int] = self.status.tolist()
        changes = zip(self.known_at.tolist(), statuses, [first, *statuses], strict=False)
        return [(at + 1, status) for at, status, before in changes if status != before]
