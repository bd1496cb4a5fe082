"""What a user can say about training. The command line imports this, so it imports nothing heavy."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class TrainOptions:
    """Each field is the command-line option of the same name. What is left out suits the data."""

    model: str | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    """`--set`: the model's settings, as values or as text."""
    seed: int = 0
    bits: int | None = None
    augment: int = 0
    """How many altered copies of the training recordings to learn from as well."""
    smooth: int = 0
    """By how many results smoothing delays a sure change."""
    unknown_below: float = 0.0
    test_subjects: tuple[str, ...] = ()
    aligned: bool = False
    """Test on segments placed by the labels, as publishers of data sets do, and not as a device finds them."""

    segment: str | None = None
    window: float | None = None
    """In seconds, as is `hop`."""
    hop: float | None = None
    features: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    """The channels from which an adaptive filter predicts the motion artefacts of an ECG."""
    select: int | None = None
    reduce: str | None = None
    """`pca:N` or `kernel-pca:N`"""
    device_rate: float | None = None
    counts_per_unit: tuple[float, ...] = ()
    """One for all channels, one for each sensor, or one for each channel."""
