"""Describing a segment. Each statistic runs once, on all signals together, and the features are picked from that."""

import numpy as np

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.statistics import SignalTensors, rule_of
from hartool.codegen.tflite.tensors import Tensor, constant, take, tf
from hartool.ops.describe import Describe
from hartool.statistics import statistic


@lower.register
def _describe(op: Describe, values: Tensor, step: Step) -> Tensor:
    every = SignalTensors(values[0] * constant(1 / op.floors[:, None]))
    groups: dict[tuple[str, tuple[int, ...]], list[tuple[int, ...]]] = {}
    for feature in op.features:
        groups.setdefault((feature.statistic, feature.arguments), []).append(feature.signals)
    found: list[Tensor] = []
    made: list[object] = []
    for (name, arguments), rows in groups.items():
        if statistic(name).signals == 1:
            rows, operands = [(index,) for index in range(len(op.floors))], [every]
        else:
            operands = [
                SignalTensors(take(every.values, column, axis=0)) for column in zip(*rows, strict=True)
            ]
        found.append(rule_of(name)(*operands, *arguments))
        made += [(name, arguments, signals) for signals in rows]
    place = {key: index for index, key in enumerate(made)}
    order = [place[f.statistic, f.arguments, f.signals] for f in op.features]
    units = [op.floors[f.signals[0]] if statistic(f.statistic).in_units else 1 for f in op.features]
    return take(tf.concat(found, axis=0), order, axis=0)[None] * constant(np.array(units))
