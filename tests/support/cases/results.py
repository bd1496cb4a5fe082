"""The stages after the decision, and the course of a window in eighths."""

import numpy as np

from hartool.ops.describe import Describe
from hartool.ops.standardize import Standardize
from hartool.ops.trigger import Trigger
from hartool.ops.windows import Windows
from hartool.statistics import Feature
from hartool.train.counting.design import REPETITIONS, STEPS, Plan, counter
from hartool.train.counting.pace import Pace
from support.cases import case
from support.cases.windows import described
from support.graphs import model_of, waves

_EIGHTHS = [
    Feature(name, (signal,), (index,))
    for name in ("eighth_mean", "eighth_log_deviation", "eighth_log_step")
    for signal, indices in ((0, range(8)), (1, (0, 7)))
    for index in indices
]


@case(error=0.05)
def eighths_that_slide():
    return described(waves(2, 600), Windows(48, 6), [*_EIGHTHS, Feature("log_deviation", (1,))])


@case(error=0.05)
def eighths_of_odd_sizes():
    return described(waves(2, 600), Windows(43, 17), _EIGHTHS)


def _means(channels):
    return Describe(tuple(Feature("mean", (at,)) for at in channels), np.full(max(channels) + 1, 1e-3))


@case(error=0.01)
def trigger():
    samples, reach = waves(4, 1500), np.array([1, 3, 2], np.int32)
    scores = [_means(range(4)), Standardize(samples.mean(axis=0), np.ones(4))]
    return samples, model_of(
        samples, Windows(8, 2), scores, late=[Trigger(8, 2, reach, 2 * reach, 0.03, 9.0)]
    )


@case(error=0.01, hostile_samples=700)
def count():
    """Channel 3 decides the label: steps that quicken, then slow repetitions, then neither."""
    rng, time = np.random.default_rng(0), np.arange(3000)[:, None] / 25
    label = (time // 20 % 3).astype(int)
    steps = (
        np.sin(2 * np.pi * (1.6 + 0.004 * time) * time)
        * [0.05, 0.1, 0.3]
        * (time % 20 > 2)
        * (abs(time % 20 - 12) > 0.4)
    )
    swings = np.sin(2 * np.pi * 0.45 * time) * [0.5, -0.3, 0.1]
    motion = (
        np.choose(label, [steps, swings, 0 * steps]) + [0.2, 0, 1] + 0.02 * rng.standard_normal((3000, 3))
    )
    samples = np.column_stack([motion, label == 0, label == 1, 1.1 * (label == 2)])
    samples[:, 3:] += rng.standard_normal((3000, 3)) * np.repeat(rng.random((60, 1)) < 0.2, 50, axis=0) * 2
    plans = [
        Plan((0,), Pace((0, 1, 2), True, 0.55, 0.5, 0.6, 1), STEPS, [motion[:500]]),
        Plan((1,), Pace((0, 1), False, 2.2, 2, 2.5, 1), REPETITIONS, [motion[500:1000]], halves=1),
    ]
    scores = [_means(range(3, 6)), Standardize(np.zeros(3), np.ones(3))]
    return samples, model_of(samples, Windows(16, 13), scores, late=[counter(plans, 25, 1, 8)])
