"""Try a small CNN on heartbeats, by the same cross-validation over DS1 as `ecg_tuning.py`. It needs TensorFlow.

    python benchmarks/ecg_cnn.py MITDB

The network is of the kind published for wearables: one layer of long filters over the derivative of the beat,
pooled, beside a dense layer over ratios of intervals. It runs in float, on the beats that our detector finds.
"""

import argparse
from dataclasses import replace

import numpy as np
from ecg_tuning import HEADING, confusions, describe_ds1, f1_scores

from hartool.graph.stream import step_chain
from hartool.system.tensorflow import import_keras
from hartool.train.evaluation.beats import matched_labels

BEHIND, AHEAD, RHYTHM = 28, 36, 6
keras = import_keras("This benchmark")


def network(length, others, classes):
    layers = keras.layers
    wave, beside = layers.Input((length, 1)), layers.Input((others,))
    shapes = layers.GlobalMaxPooling1D()(layers.Conv1D(16, 24, activation="tanh")(wave))
    context = layers.Dense(32, activation="relu")(layers.GaussianNoise(0.3)(beside))
    hidden = layers.Dense(16, activation="relu")(layers.Concatenate()([layers.Dropout(0.2)(shapes), context]))
    return keras.Model([wave, beside], layers.Dense(classes, activation="softmax")(hidden))


def trained(examples, others):
    """A function from rows of a wave and `others` features to labels."""
    # Every eighth N beat stands for its neighbours, which are much alike.
    kept = (examples.labels > 0) | (np.arange(len(examples.labels)) % 8 == 0)
    values, labels, length = examples.values[kept], examples.labels[kept], BEHIND + AHEAD
    weights = np.bincount(examples.labels)[labels] ** 0.7 / np.bincount(labels)[labels]
    mean, deviation = values.mean(axis=0), values.std(axis=0)
    mean[:length], deviation[:length] = 0, values[:, :length].std()

    def inputs(rows):
        standard = ((rows - mean) / deviation).astype(np.float32)
        return [standard[:, :length, None], standard[:, length : length + others]]

    keras.utils.set_random_seed(0)
    model = network(length, others, len(examples.dataset.classes))
    rate = keras.optimizers.schedules.CosineDecay(0.01, 8 * len(labels) // 128)
    model.compile(
        keras.optimizers.AdamW(rate, 0.01), "sparse_categorical_crossentropy", steps_per_execution=32
    )
    model.fit(inputs(values), labels, 128, 8, verbose=0, sample_weight=weights / weights.mean())
    return lambda rows: np.asarray(model(inputs(rows))).argmax(axis=1)


def with_waves(featurized, found):
    """Each beat's derivative before its features, for all beats and for the labelled ones."""
    examples, extended, labelled = featurized.examples, [], []
    for recording, beats in zip(examples.dataset.recordings, found, strict=True):
        slope = np.gradient(step_chain(examples.graph.filters, None, recording.samples)[1][:, 0])
        near = beats.sample[:, None] + examples.graph.segmenter.delay + np.arange(-BEHIND, AHEAD)
        extended.append(replace(beats, values=np.hstack([slope.take(near, mode="clip"), beats.values])))
        labelled.append(
            extended[-1].values[matched_labels(recording, beats.sample, examples.dataset.rate_hz) >= 0]
        )
    return replace(examples, values=np.concatenate(labelled)), extended


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mitdb")
    _, featurized, found = describe_ds1(parser.parse_args().mitdb)
    examples, found = with_waves(featurized, found)
    print(HEADING)
    for name, others in {"CNN and intervals": RHYTHM, "CNN and all template features": 18}.items():
        matrices = list(confusions(lambda part, others=others: trained(part, others), examples, found))
        print(
            *(f"{score:5.1f}" for score in f1_scores(matrices, examples.dataset.classes)),
            "",
            name,
            flush=True,
        )


if __name__ == "__main__":
    main()
