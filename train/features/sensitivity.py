"""How much a fitted model uses each feature."""

import numpy as np

from hartool.arrays import Floats
from hartool.train.examples import Scorer

_MOST_VALUES, _LEAST_EXAMPLES = 1 << 16, 64


def sensitivity(scores: Scorer, values: Floats, rng: np.random.Generator) -> Floats:
    """(features,): how far the scores move against each other when that feature alone is another example's."""
    count = min(len(values), max(_MOST_VALUES // values.shape[1], _LEAST_EXAMPLES))
    own, others = (values[rng.permutation(len(values))[:count]] for _ in range(2))
    before, found = scores(own), np.empty(values.shape[1])
    for column in range(values.shape[1]):
        mixed = own.copy()
        mixed[:, column] = others[:, column]
        found[column] = (scores(mixed) - before).std(axis=1).mean()
    return found
