"""From a model to the bytes of its `.tflite`."""

import numpy as np

from hartool.codegen.tflite.flatbuffer import finish
from hartool.codegen.tflite.integer_weights import with_integer_weights
from hartool.codegen.tflite.manifest import window_and_hop, with_manifest
from hartool.codegen.tflite.rules import Step, lower_chain
from hartool.codegen.tflite.tensors import Tensor, constant, take, tf
from hartool.errors import InputError
from hartool.model import Model
from hartool.progress import task
from hartool.system.discovery import import_all
from hartool.system.tensorflow import silenced

MAX_HOP = 1 << 16


def convert(model: Model, *, quantized: bool = False) -> bytes:
    """The same model always gives the same bytes, with one version of TensorFlow."""
    _, hop = window_and_hop(model)
    if hop > MAX_HOP:
        raise InputError(
            f"The model's hop is {hop:,} samples, and a TFLite file takes at most {MAX_HOP:,} a call.",
            "Train with a shorter --hop, or export it as C with --target portable.",
        )
    import_all("hartool.codegen.tflite.ops")
    graph = with_integer_weights(model) if quantized else model.reference
    steps: list[Step] = []

    def call(samples: Tensor, state: Tensor = None) -> dict[str, Tensor]:
        steps.append(step := Step(state))
        # NaN is the one value that differs from itself.
        readings = tf.where(tf.equal(samples, samples), samples, constant(model.encoding.missing[None]))
        readings -= constant(model.encoding.zero)
        if graph.decimation > 1:
            readings = tf.reduce_mean(tf.reshape(readings, (-1, graph.decimation, graph.channels)), axis=1)
        if graph.axes:
            readings = take(readings, np.abs(graph.axes) - 1) * constant(np.sign(graph.axes))
        answer = lower_chain(graph.ops, readings, step)[0]
        return {
            **{output.name: tf.cast(step.outputs[output.name], tf.int32) for output in graph.outputs},
            "scores": answer[2:],
            "label": tf.cast(answer[:1], tf.int32),
            "confidence": answer[1:2],
            "ready": tf.cast(step.ready, tf.int32),
            "state": step.next_state(),
        }

    samples = tf.TensorSpec((hop, graph.channels), tf.float32, "samples")
    with task("Converting to TFLite"), silenced():
        holder = tf.Module()
        holder.call = tf.function(call, autograph=False)
        holder.call.get_concrete_function(samples)
        traced = holder.call.get_concrete_function(
            samples, tf.TensorSpec((steps[0].size,), tf.float32, "state")
        )
        converter = tf.lite.TFLiteConverter.from_concrete_functions([traced], holder)
        converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS]
        flatbuffer = finish(converter.convert(), steps[-1].integer_weights)
    return with_manifest(flatbuffer, model, quantized=bool(steps[-1].integer_weights))
