"""Our forest beside emlearn's: the same trees on the same int16 features, with one compiler, on the emulated M4.

emlearn has two modes: `inline` code, which is its fastest, and a `loadable` table, which is its smallest. Each mode
gets its fewest instructions and its least flash over -Os, -O2 and -O3, even if no one build has both. Our build at
-O2 stands against the first, and at -Os against the second. Either side takes the features and gives the label.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

import numpy as np
from peers.harness import FPU, LEVELS, agreement, emlearn_header, import_emlearn, measure
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier

from hartool import read_data
from hartool.arrays import Array
from hartool.graph import Graph
from hartool.graph.encoding import Encoding
from hartool.model import Model
from hartool.ops.decide import Decide
from hartool.ops.windows import Rows
from hartool.quantize.quantizer import quantize_graph
from hartool.recording import Channel, Dataset, Signature
from hartool.train import pipeline
from hartool.train.crossvalidation import streamed
from hartool.train.data.selection import with_classes
from hartool.train.learning.trees import lower_trees
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions

FORESTS = {
    "40 extra trees of 128 leaves": ExtraTreesClassifier(
        40, criterion="entropy", max_leaf_nodes=128, max_features=0.3, random_state=0
    ),
    "20 random-forest trees, fully grown": RandomForestClassifier(20, random_state=0),
    "10 random-forest trees of depth 6": RandomForestClassifier(10, max_depth=6, random_state=0),
}
MODES = {"inline": "-O2", "loadable": "-Os"}
_ROWS = 500
_OURS = """#include "ours.inc"
static inline void start(void) {}
static inline bool classify(const int16_t *features, model_result_t *result)
{
    ours_forest(features, result->scores);
    size_t best = 0;
    for (size_t i = 1; i < MODEL_CLASSES; i++)
        best = result->scores[i] > result->scores[best] ? i : best;
    result->label = (uint8_t)best;
    return true;
}
"""
_THEIRS = """
static inline void start(void) {}
static inline bool classify(const int16_t *features, model_result_t *result)
{
    result->label = (uint8_t)theirs_predict(features, MODEL_CHANNELS);
    return true;
}
"""


@dataclass(frozen=True)
class Build:
    instructions: float
    """The mean for a row of a subject that the trees have not seen."""
    flash_bytes: int


@dataclass(frozen=True)
class Duel:
    forest: str
    decisions: int
    mode: str
    """emlearn's"""
    flag: str
    """Ours"""
    ours: Build
    theirs: Build


def duels(dataset: Dataset | None = None, forests: dict[str, Any] = FORESTS) -> list[Duel]:
    """Both sides' instructions and flash for each forest and mode, grown on `dataset` or the demo's data."""
    rows, labels, unseen = _features(
        dataset or read_data(str(files("hartool.host.demo") / "watch" / "watch.zip"))
    )
    grown = {name: clone(forest).fit(rows, labels) for name, forest in forests.items()}
    return [duel for name, forest in grown.items() for duel in _duel(name, forest, rows, unseen)]


def _features(dataset: Dataset) -> tuple[Array, Array, Array]:
    """The forest model's features, as counts that use most of int16: rows and labels to train on, and other rows."""
    dataset, options = pipeline.prepare(dataset, TrainOptions(model="forest"))
    split = pipeline.hold_out(dataset, options)
    featurized = pipeline.featurize(split.training, options, new_estimator("forest"))
    examples = featurized.examples
    test = streamed(featurized, with_classes(split.test, examples.dataset.classes))
    unseen = test.segments.values[test.labels(featurized.task) >= 0]
    unseen, scale = unseen[:: -(-len(unseen) // _ROWS)], 16384 / np.abs(examples.values).max(axis=0)
    counts = [np.clip(np.rint(values * scale), -32768, 32767) for values in (examples.values, unseen)]
    return counts[0], examples.labels, counts[1].astype(np.int16)


def _duel(name: str, forest: Any, rows: Array, unseen: Array) -> Iterator[Duel]:
    emlearn = import_emlearn()
    model = _our_model(forest, rows)
    expected = model.reference.stages[0].apply(unseen).argmax(axis=1)

    def run(side: str, classifier: str, *flags: str) -> Build:
        build = measure(
            side, model, classifier, unseen, [*flags, *FPU]
        )  # emlearn's table counts votes in floats
        if agreement(build, expected) < 1:
            raise AssertionError(f"{side} does not give the trees' answers")
        return Build(build.instructions, build.flash_bytes)

    # emlearn tests `feature < int(threshold)`, where scikit-learn tests `feature <= threshold`.
    for tree in forest.estimators_:
        tree.tree_.threshold[:] = np.floor(tree.tree_.threshold) + 1
    decisions = sum(tree.tree_.node_count // 2 for tree in forest.estimators_)
    for mode, flag in MODES.items():
        header = emlearn_header(forest, mode, dtype="int16_t")
        builds = [
            run(f"emlearn's {mode}", header + _THEIRS, level, f"-I{emlearn.includedir}") for level in LEVELS
        ]
        best = Build(min(each.instructions for each in builds), min(each.flash_bytes for each in builds))
        yield Duel(name, decisions, mode, flag, run("ours", _OURS, flag), best)


def _our_model(forest: Any, rows: Array) -> Model:
    """With one vote a tree, as emlearn has by default, and with the rows as they are for counts."""
    width, op = rows.shape[1], lower_trees(forest.estimators_, one_vote=True)
    op = replace(op, trees=replace(op.trees, threshold=np.floor(op.trees.threshold) + 0.25))
    reference = Graph(width, (), Rows(), (op, Decide(1.0)))
    encoding = Encoding(np.zeros(width), np.ones(width), np.zeros(width))
    ranges = rows.min(axis=0), rows.max(axis=0), rows.mean(axis=0), rows.std(axis=0)
    signature = Signature(tuple(Channel(f"x{at}") for at in range(width)), None, *ranges)
    classes = tuple(map(str, forest.classes_))
    return Model(classes, signature, encoding, reference, *quantize_graph(reference, encoding, [rows]))
