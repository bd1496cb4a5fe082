"""Teaching a device and the integer reference the same lessons, and holding one to the other."""

from dataclasses import dataclass, replace

import numpy as np

from hartool.codegen.c.ops.adapt import wearer_block
from hartool.errors import CheckError
from hartool.host.bench.bit_exactness import same_results
from hartool.host.device.protocol import Device
from hartool.model import Model
from hartool.modelfile import model_hash
from hartool.progress import track
from hartool.quantize.learning import Outcome
from hartool.recording import UNLABELLED, Dataset
from hartool.train.data.selection import piece_of
from hartool.train.evaluation.scoring import fixed_results
from hartool.train.evaluation.teaching import LessonGiven, learner_of, teach

_SECONDS = 20.0
_MOST_SAMPLES, _TESTED_SAMPLES = 40_000, 6_000


@dataclass(frozen=True)
class Learning:
    """All of it equalled the integer reference."""

    lessons: int
    doubted: int
    results: int
    """Those that were compared after the lessons."""
    block_bytes: int


def check_learning(device: Device, model: Model, streams: Dataset, remedy: str) -> Learning:
    """Teach the first wearer of `streams`, stream again, and forget. Raises CheckError at the first difference."""
    streams = _first_wearer(model, streams)
    taught, lessons = teach(model, streams, _SECONDS)
    for at in track(sorted({each.recording for each in lessons}), "Teaching the device"):
        own = [each for each in lessons if each.recording == at]
        if _give(device, model, streams, own) != [each.outcome for each in own]:
            raise CheckError("The device took a lesson otherwise than the integer reference.", remedy)
    block = wearer_block(learner_of(taught), model_hash(model))
    if device.wearer() != block:
        raise CheckError(
            "After the same lessons, the device's wearer differs from the integer reference's.", remedy
        )
    longest = max(streams.recordings, key=lambda recording: len(recording.labels))
    tested = piece_of(longest, 0, _TESTED_SAMPLES, streams.rate_hz)
    got, expected = device.run(model.encoding.counts(tested.samples)), fixed_results(taught, tested)
    if same_results(got, expected) < max(len(got), len(expected)):
        raise CheckError(
            "After the same lessons, the device's results differ from the integer reference's.", remedy
        )
    device.forget()
    if device.wearer() != wearer_block(learner_of(model), model_hash(model)):
        raise CheckError("The device did not forget its lessons.", remedy)
    return Learning(
        len(lessons), sum(each.outcome == Outcome.DOUBTED for each in lessons), len(got), len(block)
    )


def _give(device: Device, model: Model, streams: Dataset, lessons: list[LessonGiven]) -> list[int]:
    """The outcomes of one recording's `lessons`."""
    labels, sent, outcomes = {each.samples: each.label for each in lessons}, 0, []
    counts = model.encoding.counts(streams.recordings[lessons[0].recording].samples[: max(labels)])
    for taken, _ in device.stream(counts, stops=list(labels)):
        sent += taken
        if taken and sent in labels:
            outcomes.append(device.learn(labels[sent]))
    return outcomes


def _first_wearer(model: Model, streams: Dataset) -> Dataset:
    """The start of that wearer's recordings. Where they have no labels, the classes take turns."""
    recordings, room = [], _MOST_SAMPLES
    for recording in streams.recordings:
        if recording.subject == streams.recordings[0].subject and room > 0:
            recordings.append(piece_of(recording, 0, room, streams.rate_hz))
            room -= len(recording.labels)
    if all((recording.labels == UNLABELLED).all() for recording in recordings):
        turn = max(round(_SECONDS * streams.timebase.rate), 1)
        recordings = [
            replace(r, labels=np.arange(len(r.labels)) // turn % len(model.classes)) for r in recordings
        ]
    return replace(streams, recordings=tuple(recordings))
