"""Regenerate the table of docs/results/networks.md. It trains Keras networks on HAPT, and takes five minutes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pages import markdown, regenerate
from performance import hapt, unseen

from hartool import bench, convert
from hartool.graph import Op, Port
from hartool.ops.recurrent import Recurrent
from hartool.ops.residual import Residual
from hartool.ops.taps import Depthwise, Patchwise
from hartool.quantize.rules import weight_count
from hartool.system.tensorflow import import_keras, silenced
from hartool.train.data.selection import keep_subjects, subjects_of

LENGTH = 128
keras = import_keras("This benchmark")
on = keras.layers


def _block(filters: int, stride: int):
    def block(x):
        y = on.Conv1D(filters, 3, padding="same")(on.Conv1D(filters, 3, stride, "same", activation="relu")(x))
        return on.ReLU()(on.Add()([x if stride == 1 else on.Conv1D(filters, 1, stride)(x), y]))

    return block


SHAPES = {
    "MLP": lambda: [on.Flatten(), on.Dense(64, "relu"), on.Dense(32, "relu")],
    "Conv1D with pooling": lambda: [
        on.Conv1D(16, 5, activation="relu"),
        on.MaxPooling1D(2),
        on.Conv1D(32, 5, padding="same", activation="relu"),
        on.MaxPooling1D(2),
        on.Conv1D(32, 3, activation="relu"),
        on.GlobalAveragePooling1D(),
    ],
    "Conv2D over time and axes": lambda: [
        on.Reshape((LENGTH, -1, 1)),
        on.Conv2D(8, (4, 3), padding="same", activation="relu"),
        on.MaxPooling2D((2, 3)),
        on.Conv2D(16, (4, 1), padding="same", activation="relu"),
        on.MaxPooling2D((4, 1)),
        on.Flatten(),
        on.Dense(16, "relu"),
    ],
    "Separable": lambda: [
        on.Conv1D(32, 5, 2, activation="relu"),
        on.SeparableConv1D(32, 5, 2, "same", activation="relu"),
        on.SeparableConv1D(64, 5, 2, "same", activation="relu"),
        on.GlobalAveragePooling1D(),
    ],
    "Residual": lambda: [
        on.Conv1D(16, 5, 2, "same", activation="relu"),
        _block(16, 1),
        _block(32, 2),
        on.GlobalAveragePooling1D(),
    ],
    "LSTM": lambda: [on.LSTM(32)],
}


def trained(name: str):
    known = keep_subjects(hapt(), [each for each in subjects_of(hapt()) if each not in hapt().test_subjects])
    windows, labels = (
        np.concatenate(
            [
                sliding_window_view(getattr(r, part), LENGTH, axis=0)[::64]
                for r in known.recordings
                if len(r.labels) >= LENGTH
            ]
        )
        for part in ("samples", "labels")
    )
    pure = (labels == labels[:, :1]).all(axis=1) & (labels[:, 0] >= 0)
    keras.utils.set_random_seed(0)
    x = given = keras.Input((LENGTH, len(known.channels)))
    for layer in SHAPES[name]():
        x = layer(x)
    network = keras.Model(given, on.Dense(len(known.classes), "softmax")(x))
    network.compile(keras.optimizers.Adam(0.003), "sparse_categorical_crossentropy")
    with silenced():
        network.fit(windows[pure].swapaxes(1, 2), labels[pure, 0], batch_size=64, epochs=8, verbose=0)
    return network


def macs(stages: tuple[Op, ...], port: Port) -> int:
    total = 0
    for op in stages:
        if isinstance(op, Residual):
            total += macs(op.branch, port) + macs(op.shortcut, port)
        elif isinstance(op, Patchwise):
            total += weight_count(op) * op.taps.places * len(op.taps.offsets)
        elif isinstance(op, Depthwise):
            total += op.weights.size * op.taps.places
        else:
            total += weight_count(op) * (port.length if isinstance(op, Recurrent) else 1)
        port = op.output(port)
    return total


def costs() -> str:
    rows, test = [], keep_subjects(hapt(), hapt().test_subjects)
    for name in SHAPES:
        network = trained(name)
        apart, overlapping = (convert(network, test, outputs=test.classes, hop=hop) for hop in (2.56, 1.28))
        alone, shared = (bench(each, unseen(), limit=12, profile=True) for each in (apart, overlapping))
        alone.check()
        shared.check()
        count, scores = macs(apart.reference.stages, Port(len(test.channels), LENGTH)), overlapping.test
        layers = sum(
            s.instructions
            for s in alone.profile
            if s.stage.startswith(("patchwise", "depthwise", "residual", "dense", "recurrent"))
        )
        rows.append(
            [
                name,
                f"{overlapping.training['network']['difference']:.0e}",
                f"{scores.fixed_accuracy:.1%}",
                f"{scores.agreement:.2%}",
                count,
                f"{layers / count:.2f}",
                *(each.cost.instructions.mean for each in (alone, shared)),
                shared.cost.amounts["flash"],
                shared.cost.amounts["ram"],
            ]
        )
    headings = "Network|From Keras|Accuracy|Agreement|MACs|Per MAC|Instructions|With overlap|Flash|RAM"
    return markdown(headings.split("|"), rows)


if __name__ == "__main__":
    regenerate("networks.md", {"costs": costs}, __doc__)
