"""Named outputs: what a result holds beside its sample, label, confidence and scores."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Output:
    """A whole number in each result. Declaring it on an operation is all that the later stages need to know.

    It becomes a member of the C result, a value on the link and in Kotlin, a column of `predict`, and a part of
    every check of bit-exactness.
    """

    name: str
    ctype: Literal["uint8_t", "int16_t", "uint16_t", "int32_t"]
    meaning: str
    """For the header, in a few words and with its unit."""
    merged: Literal["mean", "sum"] = "mean"
    """What stands for it where several results become one row."""
