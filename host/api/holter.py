"""An ECG monitor's report on recordings, and its thresholds."""

from pathlib import Path

import numpy as np
import pandas as pd

from hartool.blocks import blocks, in_blocks
from hartool.host.api.keywords import HolterKeywords
from hartool.host.api.read import Data, as_read, data_for
from hartool.host.api.signatures import takes
from hartool.messages import listed, log
from hartool.model import Model
from hartool.progress import counting_samples
from hartool.recording import Dataset, Recording
from hartool.train.data.ecg.annotations import check_annotations, write_annotations
from hartool.train.ecg.episodes import monitor_of
from hartool.train.ecg.thresholds import with_thresholds
from hartool.train.evaluation.scoring import fixed_results
from hartool.train.holter import Holter, holter_of
from hartool.train.holter.rhythms import rhythm_marks
from hartool.train.holter.tracing import Tracing, tracing_of
from hartool.train.options import MonitorOptions

_LEAST_READABLE, _MOST_LOST = 0.5, 0.01
_FULL_SCALE = 32767


@takes(MonitorOptions)
def set_thresholds(model: Model, options: MonitorOptions) -> Model:
    """A copy of an ECG monitor whose status has other thresholds."""
    return with_thresholds(model, options)


@takes(HolterKeywords)
def holter(model: Model, data: Data, options: HolterKeywords) -> Holter:
    """Readable time, beats, heart rate, its variability and episodes, from the answers that a device would give."""
    return run_holter(model, data, options)[0]


def run_holter(model: Model, data: Data, options: HolterKeywords) -> tuple[Holter, list[Tracing]]:
    model, reading = with_thresholds(model, options), options.data_options
    if options.annotations is not None:
        check_annotations(Path(options.annotations))
        data = as_read(model, data, reading)
    sources: dict[str, list[Recording]] = {}
    for recording in data_for(model, data, reading).recordings:
        sources.setdefault(recording.source, []).append(recording)
    with counting_samples("Reading the ECG", sum(len(r.labels) for own in sources.values() for r in own)):
        tracings = [
            tracing_of(model, own, [fixed_results(model, piece) for piece in own]) for own in sources.values()
        ]
    found = holter_of(tracings, model.classes, monitor_of(model.fixed).thresholds)
    if poor := [source for source, each in found.records.items() if each.readable < _LEAST_READABLE]:
        log.warning(
            "Most of %s could not be read. Check the electrodes, and that the channel, unit and rate are an ECG's.",
            listed(poor, 3),
        )
    if beyond := [tracing.source for tracing in tracings if _saturates(model, tracing)]:
        reach = f"{_FULL_SCALE / model.encoding.counts_per_unit[0]:.3g} {model.signature.channels[0].unit}".strip()
        log.warning(
            "%s has signal beyond the model's range of %s to either side, which reads as a lead that is off. "
            "Take its offset away, or state its unit with --units.",
            listed(beyond, 3),
            reach,
        )
    if options.annotations is not None and isinstance(data, Dataset):
        beats = [pd.DataFrame({"source": t.source, "start_s": t.time_s, "label": t.label}) for t in tracings]
        rhythms = {tracing.source: rhythm_marks(tracing) for tracing in tracings}
        write_annotations(pd.concat(beats), data, Path(options.annotations), rhythms)
    return found, tracings


def _saturates(model: Model, tracing: Tracing) -> bool:
    """Whether the model's counts are at their limit where the recording itself still moves by a count or more."""
    lost, scale = 0, model.encoding.counts_per_unit[0]
    for piece in tracing.pieces:
        for _, block in blocks(model.encoding.centre(in_blocks(piece.samples)), 1):
            counts = block[:, 0] * scale
            lost += int(((np.abs(counts[1:]) > _FULL_SCALE) & (np.abs(np.diff(counts)) >= 1)).sum())
    return lost > _MOST_LOST * sum(len(piece.labels) for piece in tracing.pieces)
