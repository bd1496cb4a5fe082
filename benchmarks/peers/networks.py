"""The dense layers of a network alone: ours, and emlearn's."""

from dataclasses import replace

import numpy as np
from peers.harness import FPU, LEVELS, M4, Build, agreement, emlearn_header, import_emlearn, measure
from sklearn.neural_network import MLPClassifier

from hartool import train_model
from hartool.arrays import Array
from hartool.codegen.targets import Target
from hartool.graph import stage_names
from hartool.model import Model
from hartool.ops.dense import Dense, FixedDense
from hartool.quantize.evaluator import run_fixed
from hartool.recording import Channel, Dataset, Recording

_ROWS = 48


def network(widths: tuple[int, ...], bits: int) -> tuple[Model, Array, Array]:
    """A model trained on made-up clusters, some standardised inputs to its layers, and its labels for them."""
    rng, (inputs, *hidden, classes) = np.random.default_rng(0), widths
    centres, labels = rng.standard_normal((classes, inputs)), np.arange(10 * classes) % classes
    recordings = tuple(
        Recording(name, centres[labels] + rng.standard_normal((len(labels), inputs)), labels, name)
        for name in "1234"
    )
    channels, names = tuple(Channel(f"x{at}") for at in range(inputs)), tuple(map(str, range(classes)))
    name, settings = ("mlp", {"hidden": tuple(hidden), "epochs": 10}) if hidden else ("linear", {})
    model = train_model(Dataset(recordings, channels, None, names), name, settings=settings, bits=bits)
    counts = model.encoding.counts(recordings[0].samples[:_ROWS])
    standardised = run_fixed(replace(model.fixed, stages=model.fixed.stages[:1]), counts).values
    return model, standardised, run_fixed(model.fixed, counts).values[:, 0]


def ours(model: Model, inputs: Array, labels: Array, target: Target = M4) -> Build:
    """From the first layer's input to the label, as the peers' builds are."""
    layers = [
        (name, op)
        for name, op in zip(stage_names(model.fixed.ops), model.fixed.ops, strict=True)
        if isinstance(op, FixedDense)
    ]
    calls = "".join(
        f"HARTOOL_ALIGNED int16_t out{at + 1}[{-(-len(op.bias) // 4) * 4}];\nours_{name}(out{at}, out{at + 1});\n"
        for at, (name, op) in enumerate(layers)
    )
    source = f"""#include "ours.inc"
        static void start(void) {{}}
        static bool classify(const int16_t *out0, model_result_t *result) {{
            {calls}
            int best = 0, highest = out{len(layers)}[0];
            for (int i = 1; i < MODEL_CLASSES; i++)
                if (out{len(layers)}[i] > highest)
                    best = i, highest = out{len(layers)}[i];
            result->label = (uint8_t)best;
            return true;
        }}"""
    return _checked(measure("-O2", model, source, inputs, ["-O2"], target), labels)


def emlearn_network(model: Model, inputs: Array, labels: Array, target: Target = M4) -> Build:
    """Its fastest build. It computes in floats, so on the Cortex-M4 it gets the FPU."""
    emlearn = import_emlearn()
    layers = [op for op in model.reference.stages if isinstance(op, Dense)]
    fitted = MLPClassifier()
    fitted.coefs_, fitted.intercepts_ = [op.weights.T for op in layers], [op.bias for op in layers]
    fitted.coefs_[0] = fitted.coefs_[0] * model.fixed.stages[0].scale[:, None]
    fitted.n_layers_, fitted.out_activation_ = len(layers) + 1, "identity"
    source = f"""{emlearn_header(fitted, "loadable")}
        static void start(void) {{}}
        static bool classify(const int16_t *in, model_result_t *result) {{
            float features[MODEL_CHANNELS];
            for (int i = 0; i < MODEL_CHANNELS; i++)
                features[i] = in[i];
            eml_net_infer(&theirs, features, MODEL_CHANNELS);
            result->label = (uint8_t)eml_net_argmax(theirs.activations2, MODEL_CLASSES);
            return true;
        }}"""
    flags = [
        f"-I{emlearn.includedir}",
        *(FPU if target is M4 else ()),
        "-ffast-math",
        "-ffp-contract=fast",
        "-Wl,--start-group,-lm,-lc,-lgcc",
    ]
    builds = [measure(level, model, source, inputs[:4], [level, *flags], target) for level in LEVELS]
    return _checked(min(builds, key=lambda build: build.instructions), labels[:4])


def _checked(build: Build, labels: Array) -> Build:
    if agreement(build, labels) < 1:
        raise AssertionError(f"The build {build.name} does not give the network's answers")
    return build
