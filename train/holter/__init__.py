"""What a Holter report has, from an ECG monitor's beats and episodes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hartool.monitor.watch import Thresholds
from hartool.system.showing import shown
from hartool.train.holter.rates import HeartRate, Period, heart_rate_of, periods_of
from hartool.train.holter.tracing import Episode, Tracing
from hartool.train.holter.variability import Variability, variability_of

NOTICE = "hartool is not a medical device. These are a model's answers, and no diagnosis."


@dataclass(frozen=True)
class Findings:
    duration_s: float
    readable_s: float
    """Every other figure is of this time alone."""
    beats: dict[str, int]
    heart_rate: HeartRate
    hrv: Variability

    @property
    def readable(self) -> float:
        return self.readable_s / self.duration_s


@shown
@dataclass(frozen=True)
class Holter(Findings):
    """Of all sources together."""

    episodes: tuple[Episode, ...]
    trend: tuple[Period, ...]
    """Minute by minute."""
    records: dict[str, Findings]
    thresholds: Thresholds
    notice: str = NOTICE

    def of_kind(self, kind: str) -> list[Episode]:
        return [episode for episode in self.episodes if episode.kind == kind]


def holter_of(tracings: Sequence[Tracing], classes: Sequence[str], thresholds: Thresholds) -> Holter:
    return Holter(
        **vars(_summary(tracings, classes)),
        episodes=tuple(episode for tracing in tracings for episode in tracing.episodes),
        trend=tuple(period for tracing in tracings for period in periods_of(tracing, 60)),
        records={tracing.source: _summary([tracing], classes) for tracing in tracings},
        thresholds=thresholds,
    )


def _summary(tracings: Sequence[Tracing], classes: Sequence[str]) -> Findings:
    return Findings(
        sum(tracing.end_s - tracing.start_s for tracing in tracings),
        sum(tracing.readable_s(tracing.start_s, tracing.end_s) for tracing in tracings),
        dict.fromkeys(classes, 0) | Counter(name for tracing in tracings for name in tracing.label.tolist()),
        heart_rate_of(tracings),
        variability_of(tracings),
    )
