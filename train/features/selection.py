"""Fewer inputs for the classifier: `--select` keeps the most telling features, and `--reduce` projects them."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.graph import Op
from hartool.graph.stream import step_batches
from hartool.messages import counted, log
from hartool.ops.describe import Describe
from hartool.ops.pick import Pick
from hartool.progress import task
from hartool.train.examples import Examples, Scorer, scorer_of
from hartool.train.features.components import kernel_pca, pca
from hartool.train.features.information import information_gain
from hartool.train.features.pruning import with_features
from hartool.train.features.sensitivity import sensitivity
from hartool.train.options import TrainOptions

Fitting = Callable[[Examples], Scorer]
MAX_COMPONENTS = 512
_CUTS = 3
_REDUCTIONS = {"pca": pca, "kernel-pca": kernel_pca}


def check_selection(options: TrainOptions) -> None:
    if options.select is not None and options.select < 1:
        raise InputError(f"--select cannot be {options.select}.", "Give the number of features to keep.")
    if options.reduce is not None:
        _parse(options.reduce)


def selected_and_reduced(examples: Examples, options: TrainOptions, fit: Fitting) -> Examples:
    """`examples` through the stages that `options` ask for, which are fitted to the labelled ones."""
    return fit_selection(examples, options, fit)[0]


def fit_selection(examples: Examples, options: TrainOptions, fit: Fitting) -> tuple[Examples, Scorer]:
    """`selected_and_reduced`, and what does the same to the features of other segments."""
    if not (options.select or options.reduce):
        return examples, lambda values: values
    if examples.values.ndim > 2:
        raise InputError(
            f"The model {options.model} learns from the samples themselves.",
            "Leave --select and --reduce out.",
        )
    same: list[Op] = []
    if options.select and options.select >= examples.values.shape[1]:
        log.info("There are only %s, so all are kept.", counted(examples.values.shape[1], "feature"))
    elif options.select:
        columns = _best(examples.labelled, options.select, options, fit)
        examples, same = with_columns(examples, columns), [Pick(tuple(columns))]
    if options.reduce:
        (name, count), graph = _parse(options.reduce), examples.graph
        with task("Finding components"):
            stages = _REDUCTIONS[name](examples.labelled.values, count, np.random.default_rng(options.seed))
        values = step_batches(stages, None, examples.values)[1]
        if values.shape[1] < count:
            log.info("The training data has only %s.", counted(values.shape[1], "component"))
        examples = replace(examples, graph=replace(graph, stages=(*graph.stages, *stages)), values=values)
        same += stages
    return examples, scorer_of(same)


def _best(labelled: Examples, count: int, options: TrainOptions, fit: Fitting) -> list[int]:
    """Of features that tell the same, a model leans on one once the others are gone. So it is fitted after each cut."""

    def top(merits: Floats, columns: list[int], count: int) -> list[int]:
        return sorted(columns[at] for at in np.argsort(-merits, kind="stable")[:count])

    columns, rng = list(range(labelled.values.shape[1])), np.random.default_rng(options.seed)
    if options.rank_by == "information-gain" or len(np.unique(labelled.labels)) < 2:
        return top(information_gain(labelled.values, labelled.labels), columns, count)
    for size in np.rint(np.geomspace(len(columns), count, _CUTS + 1)[1:]).astype(int).tolist():
        if size < len(columns):
            left = with_columns(labelled, columns)
            columns = top(sensitivity(fit(left), left.values, rng), columns, size)
    return columns


def with_columns(examples: Examples, columns: list[int]) -> Examples:
    """Only these features, in rising order, from a graph that computes no others if it can."""
    if len(columns) == examples.values.shape[1]:
        return examples
    graph = examples.graph
    if len(graph.stages) == 1 and isinstance(graph.stages[0], Describe):
        graph = with_features(graph, columns)
    else:
        graph = replace(graph, stages=(*graph.stages, Pick(tuple(columns))))
    return replace(examples, graph=graph, values=examples.values[:, columns])


def _parse(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"([a-z-]+):([0-9]{1,4})", text)
    if not (match and match[1] in _REDUCTIONS and 1 <= int(match[2]) <= MAX_COMPONENTS):
        raise InputError(
            f"--reduce cannot be {text[:40]!r}.",
            f"Give pca:N or kernel-pca:N, for N components from 1 to {MAX_COMPONENTS}.",
        )
    return match[1], int(match[2])
