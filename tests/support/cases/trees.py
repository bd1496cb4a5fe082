"""Forests, with each kind of leaf, and the stages of the decision."""

from dataclasses import replace

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier

from hartool.ops.decide import Decide
from hartool.ops.smooth import Smooth
from hartool.ops.windows import Rows
from hartool.quantize.quantizer import quantize_graph
from hartool.train.learning.trees import lower_trees
from support.cases import case
from support.graphs import model_of, waves


def forest(samples, classes, trees, **settings):
    labels = np.argsort(np.argsort(samples[:, :3].sum(axis=1))) * classes // len(samples)
    fitted = ExtraTreesClassifier(trees, random_state=0, **settings).fit(samples, labels)
    return lower_trees(fitted.estimators_)


@case(error=0.08, hostile_samples=20)
def forest_of_single_votes():
    """Its counts of votes take two words."""
    samples = waves(7, 150)
    return samples, model_of(samples, Rows(), [forest(samples, 11, 9)], gain=9.0)


@case(error=0.08, hostile_samples=20)
def forest_smoothed_and_unsure():
    samples = waves(7, 150)
    model = model_of(samples, Rows(), [forest(samples, 3, 6, min_samples_leaf=3), Smooth(0.37, 0.6)])
    reference = replace(model.reference, stages=(*model.reference.stages[:-1], Decide(9.0, 0.6)))
    fixed, quantization = quantize_graph(reference, model.encoding, [samples])
    return samples, replace(model, reference=reference, fixed=fixed, quantization=quantization)
