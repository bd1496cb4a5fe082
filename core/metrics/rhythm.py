"""How well an ECG monitor told atrial fibrillation, by duration as in ANSI/AAMI EC57."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FibrillationMetrics:
    sensitivity: float | None
    ppv: float | None
    """Each is None if there is nothing to divide by. Atrial flutter is not scored, and unreadable time is missed."""
    true_s: float
    found_s: float
    both_s: float
