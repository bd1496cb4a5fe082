"""Dividing recordings into activities without labels: epochs, clustered for each wearer, and merged into bouts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from hartool.arrays import Ints
from hartool.errors import InputError
from hartool.graph import Segments
from hartool.messages import listed, log
from hartool.progress import track
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.system.showing import shown
from hartool.train.clustering.kernel_cca import cluster_epochs
from hartool.train.data.labels import span_truth
from hartool.train.evaluation.bouts import bouts_of, pauses
from hartool.train.frontends.epochs import design_epochs, epoch_sizes

MAX_CLUSTERS = 32
_VOTERS = 5
_COLUMNS = ["source", "subject", "start_s", "end_s", "cluster", "epochs"]


@shown
@dataclass(frozen=True, eq=False)
class Segmentation:
    segments: pd.DataFrame
    """A row for each bout: source, subject, start_s, end_s, cluster, epochs."""
    n: int
    """The epochs that have one label throughout. Labels serve only to score."""
    accuracy: float | None
    """Over those, with each of a wearer's clusters taken as its most common label."""
    epoch_accuracy: float | None
    """The same, before neighbours vote."""


def check_request(clusters: int, seed: int) -> None:
    if not 2 <= clusters <= MAX_CLUSTERS:
        raise InputError(f"--clusters cannot be {clusters}.", f"Give a number from 2 to {MAX_CLUSTERS}.")
    if seed < 0:
        raise InputError(f"The seed cannot be {seed}.", "Give a whole number from 0.")


def segment(
    dataset: Dataset, clusters: int, window: float | None = None, hop: float | None = None, seed: int = 0
) -> Segmentation:
    """Each subject is clustered apart. Recordings without a subject are taken as one wearer's."""
    check_request(clusters, seed)
    if dataset.is_table:
        raise InputError(
            "The data holds rows of features, which have no epochs.", "Give recordings of samples."
        )
    epochs = design_epochs(dataset, np.zeros(len(dataset.channels)), *epoch_sizes(dataset, window, hop))
    wearers: dict[str | None, list[Recording]] = {}
    for recording in dataset.recordings:
        wearers.setdefault(recording.subject, []).append(recording)
    rows, skipped, tally = [], [], np.zeros(3, int)
    for subject, recordings in track(list(wearers.items()), "Clustering epochs"):
        found = [epochs.split(None, recording.samples)[1] for recording in recordings]
        values = np.concatenate([each.values[:, epochs.axes] for each in found])
        if len(values) < 2 * clusters:
            skipped.append(subject or "(none)")
            continue
        own = cluster_epochs(values, clusters, np.random.default_rng(seed))
        voted = _by_first_appearance(_voted(own, found))
        pairs = list(zip(recordings, found, strict=True))
        truth = np.concatenate([span_truth(r.labels, each.first, each.last).pure for r, each in pairs])
        tally += (truth != UNLABELLED).sum(), matches(voted, truth), matches(own, truth)
        parts = np.split(voted, np.cumsum([len(each.first) for each in found])[:-1])
        for (recording, each), labels in zip(pairs, parts, strict=True):
            rows += _rows(recording, each, labels, dataset.timebase.rate)
    if not rows:
        raise InputError(
            f"Found too few peaks of motion: {clusters} clusters need {2 * clusters} epochs of one wearer.",
            "Give longer recordings of repeated movements, or a shorter --window.",
        )
    if skipped:
        log.warning("Left out the subjects %s, who have under %d epochs.", listed(skipped), 2 * clusters)
    n, right, right_alone = tally.tolist()
    return Segmentation(
        pd.DataFrame(rows, columns=_COLUMNS), n, *(k / n if n else None for k in (right, right_alone))
    )


def matches(clusters: Ints, truth: Ints) -> int:
    """How many labelled epochs have the most common label of their cluster."""
    known = truth != UNLABELLED
    return sum(
        int(np.bincount(truth[known & (clusters == each)]).max()) for each in np.unique(clusters[known])
    )


def _voted(clusters: Ints, found: Sequence[Segments]) -> Ints:
    """Each epoch takes the most common cluster of its neighbours, as far as a pause. A tie keeps its own."""
    starts = np.cumsum([0, *(len(each.first) for each in found)])
    cuts = [np.append(0, pauses(each.first, each.last)) + at for each, at in zip(found, starts, strict=False)]
    votes = [
        uniform_filter1d(part, _VOTERS, axis=0, mode="constant") + 1e-3 * part
        for part in np.split(np.eye(clusters.max() + 1)[clusters], np.concatenate(cuts))
    ]
    return np.asarray(np.concatenate(votes).argmax(axis=1))


def _by_first_appearance(clusters: Ints) -> Ints:
    _, first, numbered = np.unique(clusters, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[numbered] + 1


def _rows(recording: Recording, epochs: Segments, labels: Ints, rate: float) -> list[tuple[object, ...]]:
    bouts = bouts_of(epochs.first, epochs.last, labels)
    times = (recording.start_s + samples / rate for samples in (bouts.first, bouts.last + 1))
    columns = zip(*times, bouts.label, bouts.count, strict=True)
    return [(recording.source, recording.subject or "", *row) for row in columns]
