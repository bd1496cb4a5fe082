"""Feature sets, and what a device is left to compute after selection and reduction."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.decomposition import PCA, KernelPCA

from hartool import train_model
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import find_target
from hartool.errors import InputError
from hartool.graph.stream import run, step_chain
from hartool.recording import Channel, Dataset, Recording
from hartool.train import pipeline
from hartool.train.features import feature_sets
from hartool.train.features.components import kernel_pca, pca
from hartool.train.features.information import information_gain
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.device import assert_bit_exact, emulated
from support.motion import blobs, motion


def featurized(dataset=None, **options):
    return pipeline.featurize(dataset or motion(2), TrainOptions(**options), new_estimator("dpl")).examples


@pytest.mark.slow
def test_all_sets_together_reach_the_device():
    dataset = replace(motion(), rate_hz=50.0)
    model = train_model(dataset, features=list(feature_sets()), window=1.28)
    names = [op.name for op in model.fixed.filters]
    assert names == ["despike", "butterworth", "gravity", "vertical", "jerk", "magnitude"]
    assert min(model.test.fixed_accuracy, model.test.agreement) > 0.95
    assert len(assert_bit_exact(emulated(model), model, model.encoding.counts(dataset.recordings[0].samples)))


def test_only_the_signals_that_a_set_reads_are_derived():
    assert [op.name for op in featurized(features=("full",)).graph.filters] == ["gravity"]
    assert [op.name for op in featurized(features=("jerk",)).graph.filters] == ["gravity", "jerk"]
    assert [op.name for op in featurized(features=("level", "low-pass")).graph.filters] == [
        "gravity"
    ]  # at 25 Hz


def test_magnitudes_do_not_change_when_the_sensor_is_turned():
    graph, samples = featurized(features=("magnitude",)).graph, motion(1).recordings[0].samples
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    np.testing.assert_allclose(run(graph, samples @ turn).values, run(graph, samples).values, atol=1e-6)


def test_the_heart_rate_set_finds_its_channel():
    with pytest.raises(InputError, match="gives 0 features"):
        featurized(features=("heart-rate",))
    dataset = motion(2)
    pulse = 60 + (np.arange(1200) / 100) ** 2
    recordings = tuple(replace(r, samples=np.column_stack([r.samples, pulse])) for r in dataset.recordings)
    dataset = replace(dataset, recordings=recordings, channels=(*dataset.channels, Channel("HR")))
    features = featurized(dataset, features=("heart-rate",)).graph.stages[0].features
    assert [(f.statistic, f.signals) for f in features] == [("mean", (3,)), ("gradient", (3,))]


def test_information_gain_is_in_bits():
    labels = np.arange(4000) % 4
    noise = np.random.default_rng(0).standard_normal(4000)
    gains = information_gain(np.column_stack([labels, labels % 2 + noise / 100, noise, 0 * noise]), labels)
    np.testing.assert_allclose(gains, [2, 1, 0, 0], atol=0.02)


@pytest.mark.parametrize("features", [("xue",), ("magnitude", "angles")])
def test_selection_computes_the_best_features_and_no_others(features):
    whole, best = (
        featurized(features=features),
        featurized(features=features, select=3, rank_by="information-gain"),
    )
    gains = information_gain(whole.values, whole.labels)
    np.testing.assert_allclose(np.sort(information_gain(best.values, best.labels)), np.sort(gains)[-3:])
    recording = best.dataset.recordings[0]
    first = run(best.graph, recording.samples).values[0]
    np.testing.assert_allclose(first, best.values[0])


@pytest.mark.slow
def test_the_c_of_a_selection_lacks_the_kernels_of_the_rest():
    files = [
        set(generate(train_model(motion(), features="xue", select=select), find_target("portable")).files)
        for select in (None, 1)
    ]
    assert len(files[0] - files[1]) >= 3


def test_a_table_is_selected_from_and_reduced_too():
    values, labels = blobs(width=6)
    values = np.column_stack([np.random.default_rng(1).standard_normal((len(values), 10)), values])
    channels = tuple(Channel(f"f{index}") for index in range(16))
    rows = tuple(Recording(str(part), values[part::4], labels[part::4], str(part)) for part in range(4))
    model = train_model(
        Dataset(rows, channels, None, tuple("abc")), "linear", select=4, reduce="kernel-pca:3"
    )
    assert min(model.reference.stages[0].indices) >= 10
    assert model.test.fixed_accuracy > 0.9


@pytest.mark.parametrize("kernel", [False, True])
def test_components_are_scikit_learns(kernel):
    """With as many landmarks as examples, kernel PCA is exact but for its ridge."""
    values = blobs(count=20)[0]
    stages = (kernel_pca if kernel else pca)(values, 3, np.random.default_rng(0))
    peer = KernelPCA(3, kernel="rbf", gamma=stages[1].gamma) if kernel else PCA(3)
    expected = peer.fit_transform(stages[0].apply(values))
    np.testing.assert_allclose(abs(step_chain(stages, None, values)[1]), abs(expected), atol=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"select": 0}, "--select cannot be 0"),
        ({"reduce": "pca"}, "pca:N or kernel-pca:N"),
        ({"reduce": "lda:3"}, "pca:N or kernel-pca:N"),
        ({"reduce": "pca:9999"}, "from 1 to 512"),
        ({"select": 3, "model": "cnn"}, "Leave --select and --reduce out"),
    ],
)
def test_wrong_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        train_model(motion(), **options)


def test_ranking_by_the_model_passes_over_copies_of_one_feature():
    """Five columns say the same of two pairs of classes. Only the sixth, which is noisier, parts the pairs."""
    rng, labels = np.random.default_rng(0), np.arange(400) % 4
    signals = np.column_stack([*[labels // 2] * 5, labels % 2]) + rng.standard_normal((400, 6)) * [
        *[0.1] * 5,
        0.2,
    ]
    rows = tuple(Recording(str(at), signals[at * 100 :][:100], labels[:100], str(at)) for at in range(4))
    data = Dataset(rows, tuple(Channel(f"f{at}") for at in range(6)), None, tuple("abcd"))
    by_model, alone = (
        train_model(data, "linear", select=2, rank_by=how) for how in ("model", "information-gain")
    )
    assert alone.test.fixed_accuracy < 0.7 < 0.95 < by_model.test.fixed_accuracy
