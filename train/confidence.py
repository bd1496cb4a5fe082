"""Calibrating confidence on training subjects that are held back, since a model is too sure of those it has seen."""

from collections.abc import Callable, Iterator

import numpy as np

from hartool.arrays import Floats, Mask
from hartool.errors import InputError
from hartool.messages import muted
from hartool.progress import track
from hartool.recording import UNLABELLED
from hartool.train.data.splits import class_blocks, halvings
from hartool.train.decision import fit_gain, spread
from hartool.train.examples import Examples, Scorer

_LEAST_OF_A_CLASS = 4
_DOUBT = 0.02
"""Where nothing can be held back, this share of the right answers to the training data is taken to be luck."""


def calibrated_gain(
    classifier: Scorer, examples: Examples, refit: Callable[[Examples], Scorer] | None
) -> tuple[float, str]:
    """The gain for `classifier`, which learned from `examples`, and what it was calibrated on.

    `refit` learns from each half of them in turn, and is scored on the other half.
    """
    real = (examples.labels != UNLABELLED) & ~examples.augmented
    own = _scores(classifier, examples, real)
    for what, *halves in _halvings(examples):
        helds = [_spared(examples, real, side) for side in halves]
        if refit is None or 2 * sum((held & real).sum() for held in helds) <= real.sum():
            continue
        scores, labels = [], []
        try:
            for held in track([held for held in helds if (held & real).any()], "Calibrating confidence"):
                learned = ~held & ~examples.made_from(np.unique(examples.recordings[held & real]))
                with muted():
                    twin = _scores(refit(examples.where(learned)), examples, real)
                # What both have seen puts the twin's scores on the classifier's scale.
                seen = ~held[real]
                scores.append(twin[~seen] * (spread(own[seen]) / spread(twin[seen])))
                labels.append(examples.labels[real & held])
        except InputError:  # the model's settings need more examples than a half has
            break
        return fit_gain(np.concatenate(scores), np.concatenate(labels)), what
    return fit_gain(own, examples.labels[real], _DOUBT), "the training data"


def _scores(classifier: Scorer, examples: Examples, chosen: Mask) -> Floats:
    return classifier(examples.values if chosen.all() else examples.values[chosen])


def _halvings(examples: Examples) -> Iterator[tuple[str, Mask, Mask]]:
    """Ways to halve the examples, the fairest first."""
    for folds in halvings(examples.dataset):
        odd = folds.tested(1, examples.recordings, examples.first, examples.last)
        yield f"held-back {folds.protocol.unit}", odd, ~odd
    # Unlabelled examples are halved like one more class.
    later = class_blocks(np.where(examples.augmented, UNLABELLED, examples.labels - UNLABELLED), 2) == 1
    # An altered copy may be of either half, so it is held back with both.
    yield "held-back halves of each class", later | examples.augmented, ~later


def _spared(examples: Examples, real: Mask, held: Mask) -> Mask:
    """`held`, without the classes that would be left with too few examples to learn from."""
    left = np.bincount(examples.labels[real & ~held], minlength=len(examples.dataset.classes))
    return np.asarray(held & ~np.isin(examples.labels, np.flatnonzero(left < _LEAST_OF_A_CLASS)))
