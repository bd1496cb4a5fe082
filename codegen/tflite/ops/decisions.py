"""From scores to an answer: the label, the confidence, then the scores."""

from hartool.codegen.tflite.rules import Step, lower
from hartool.codegen.tflite.tensors import Tensor, argmax, as_float, constant, highest, tf
from hartool.ops.decide import Decide
from hartool.ops.smooth import Smooth


@lower.register
def _smooth(op: Smooth, values: Tensor, step: Step) -> Tensor:
    means, begun = step.slot(*values.shape), step.slot(1)
    newest = tf.maximum(values - highest(values), -op.reach)
    means.after = means.before + (1 - (1 - op.weight) * begun.before) * (newest - means.before)
    begun.after = constant([1])
    return means.after


@lower.register
def _decide(op: Decide, values: Tensor, step: Step) -> Tensor:
    label, confidence = as_float(argmax(values))[None], highest(tf.nn.softmax(values * op.gain))
    if op.threshold:
        label = tf.where(confidence < op.threshold, constant([[values.shape[1]]]), label)
    return tf.concat([label, confidence, values], axis=1)
