"""The page of a Holter report."""

from collections.abc import Sequence
from pathlib import Path

from hartool.host.figures.holter import TITLES, definitions, duration_text, elapsed_text
from hartool.host.report.holter.charts import poincare_of, trend_of
from hartool.host.report.holter.strips import strips_of
from hartool.host.report.page import write_page
from hartool.model import Model
from hartool.train.holter import Holter
from hartool.train.holter.rates import periods_of
from hartool.train.holter.tracing import Tracing

_MOST_TRENDS, _MOST_EPISODES, _MOST_HOURS = 12, 200, 24 * 15
_HOUR_S = 3600


def report_holter(path: Path, model: Model, found: Holter, tracings: Sequence[Tracing]) -> None:
    hours = list(periods_of(tracings[0], _HOUR_S)) if len(tracings) == 1 else []
    longest = {kind: sorted(found.of_kind(kind), key=lambda episode: -episode.seconds) for kind in TITLES}
    listed = {episode for own in longest.values() for episode in own[: _MOST_EPISODES // len(TITLES)]}
    write_page(
        path,
        "holter",
        found=found,
        credit=model.training.get("credit"),
        titles=TITLES,
        definitions=definitions(found.thresholds),
        longest=longest,
        listed=[episode for episode in found.episodes if episode in listed],
        trends=[trend_of(tracing) for tracing in tracings[:_MOST_TRENDS]],
        hours=hours if 2 < len(hours) <= _MOST_HOURS else [],
        strips=strips_of(found, tracings),
        poincare=poincare_of(tracings),
        duration=duration_text,
        elapsed=elapsed_text,
    )
