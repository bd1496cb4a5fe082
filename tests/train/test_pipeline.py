from dataclasses import replace

import numpy as np
import pytest

import hartool
from hartool.errors import InputError
from hartool.graph.stream import Results
from hartool.metrics.confusion import ClassMetrics, Confusion
from hartool.recording import Channel, Dataset, Recording
from hartool.train import pipeline
from hartool.train.crossvalidation import cross_validate, random_folds, subject_folds
from hartool.train.decision import fit_gain
from hartool.train.evaluation.scoring import agreeing
from hartool.train.models import new_estimator
from hartool.train.options import TrainOptions
from support.motion import blobs, motion, motion_model


def with_channel(dataset, channel, values):
    recordings = tuple(
        replace(r, samples=np.column_stack([r.samples, values(r)])) for r in dataset.recordings
    )
    return replace(dataset, recordings=recordings, channels=(*dataset.channels, channel))


def table(values, labels):
    channels = tuple(Channel(f"f{index}") for index in range(values.shape[1]))
    return Dataset((Recording("table", values, labels),), channels, None, ("a", "b", "c"))


def test_counts_a_unit_are_one_power_of_two_a_sensor_with_headroom():
    model = motion_model("dpl")
    (counts,) = set(model.encoding.counts_per_unit)
    assert np.log2(counts).is_integer()
    assert 1.5 <= 32768 / (counts * model.signature.high.max()) < 3
    assert not model.encoding.zero.any()


def test_a_channel_far_from_zero_is_counted_from_its_middle():
    dataset = with_channel(motion(), Channel("pressure", "Pa"), lambda r: 101_325 + 2.0 * r.labels)
    model = hartool.train_model(dataset)
    assert model.encoding.zero.tolist() == [0, 0, 0, 101_327]
    assert model.test.agreement == 1


def test_a_constant_channel_costs_no_features():
    model = hartool.train_model(
        with_channel(motion(), Channel("idle"), lambda r: np.full(len(r.labels), 7.0))
    )
    assert all(3 not in feature.signals for feature in model.reference.stages[0].features)
    assert model.test.agreement == model.test.fixed_accuracy == 1


def test_the_devices_rate_and_counts_are_taken_as_given():
    model = hartool.train_model(motion(), device_rate=12.5, counts_per_unit=2048, window=3, hop=0.8)
    assert (model.signature.rate_hz, *set(model.encoding.counts_per_unit)) == (12.5, 2048)
    assert (model.fixed.segmenter.length, model.fixed.segmenter.hop) == (38, 10)
    assert model.test.fixed_accuracy == 1


@pytest.mark.parametrize("samples", [4, 5, 37, 200])
@pytest.mark.slow
def test_a_window_may_have_any_length(samples):
    model = hartool.train_model(motion(), window=samples / 25, features=["haar", "full"])
    assert model.test.fixed_accuracy > 0.8
    assert model.test.agreement > 0.97


@pytest.mark.parametrize(("name", "count"), [("basic", 60), ("haar", 96), ("lean", 90), ("full", 120)])
def test_the_sizes_of_the_feature_sets_for_six_axes(name, count):
    rng, dataset = np.random.default_rng(0), motion(subjects=1)
    for axis in "xyz":
        dataset = with_channel(dataset, Channel(f"gyro_{axis}"), lambda r: rng.standard_normal(len(r.labels)))
    featurized = pipeline.featurize(
        dataset, TrainOptions(features=(name,), window=5.12), new_estimator("dpl")
    )
    assert featurized.examples.values.shape[1] == count


@pytest.mark.parametrize("name", ["dpl", "dbn"])
def test_a_table_with_small_features_gaps_and_a_constant_agrees_with_float(name):
    values, labels = blobs(count=200)
    values = np.column_stack([1 / (1 + np.exp(-values)), 1e-6 * values[:, 0], np.ones(len(labels))])
    values[::17, 2] = np.nan
    values[190:200, -1] = 5  # only in the test rows
    model = hartool.train_model(table(values, labels), name)
    assert model.test.n == 150
    assert model.test.agreement == 1
    assert model.test.fixed_accuracy > 0.95


def test_a_table_in_which_nothing_varies_is_refused():
    with pytest.raises(InputError, match="no feature varies"):
        hartool.train_model(table(np.ones((30, 2)), np.arange(30) % 3))


@pytest.mark.slow
def test_nothing_depends_on_the_test_subjects():
    dataset = motion()
    *training, tested = dataset.recordings
    louder = replace(dataset, recordings=(*training, replace(tested, samples=50 * tested.samples)))
    one, other = (hartool.train_model(data, test_subjects=[4]) for data in (dataset, louder))
    assert hartool.modelfile.model_hash(one) == hartool.modelfile.model_hash(other)
    assert one.test.fixed_accuracy > other.test.fixed_accuracy


def test_a_class_that_is_always_shorter_than_a_window_is_dropped_with_a_warning(caplog):
    dataset = motion()
    for recording in dataset.recordings:
        recording.labels[:] += 1
        recording.labels[:10] = 0
    model = hartool.train_model(replace(dataset, classes=("tap", *dataset.classes)))
    assert model.classes == dataset.classes
    assert model.test.fixed_accuracy == 1
    assert "no windows of tap" in caplog.text


def test_evaluation_matches_classes_by_name():
    dataset = motion(subjects=1, seed=5)
    recordings = tuple(replace(r, labels=2 - r.labels, subject="new") for r in dataset.recordings)
    turned = replace(dataset, recordings=recordings, classes=("RUN", "walk", "other"))
    figures = hartool.evaluate(motion_model("dpl"), turned)
    assert figures.fixed_accuracy == 1
    assert [each.support > 0 for each in figures.per_class.values()] == [False, True, True]
    with pytest.raises(InputError, match="none of the model's classes"):
        hartool.evaluate(motion_model("dpl"), replace(dataset, classes=("x", "y", "z")))


def test_an_unpaired_result_disagrees():
    def results(samples, labels):
        return Results(*[np.array(samples)] * 3, np.array(labels), None, None)

    assert agreeing(results([1, 2, 3], [0, 1, 1]), results([2, 3, 4], [1, 0, 1])) == (1, 4)


def test_figures_of_a_known_confusion():
    confusion = Confusion.of(np.array([0, 0, 0, 1, 1, -1]), np.array([0, 1, 2, 1, 1, 0]), 2)
    assert confusion.paired == ((1, 1, 1), (0, 2, 0))
    assert confusion.classes[1] == ClassMetrics(precision=2 / 3, recall=1, f1=0.8, support=2)


def test_the_gain_makes_confidence_match_accuracy_at_any_scale_of_scores():
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=2000)
    scores = 1e4 * (rng.standard_normal((2000, 3)) + 2 * np.eye(3)[labels])
    shares = np.exp(fit_gain(scores, labels) * (scores - scores.max(axis=1, keepdims=True)))
    assert (1 / shares.sum(axis=1)).mean() == pytest.approx(
        (scores.argmax(axis=1) == labels).mean(), abs=0.02
    )


def test_folds_of_subjects_never_train_on_the_subjects_that_they_test():
    estimator = new_estimator("pca")
    featurized = pipeline.featurize(motion(), TrainOptions(), estimator)
    folds = subject_folds(featurized, 2)
    assert [(set(f.training.recordings), {r.subject for r in f.test.dataset.recordings}) for f in folds] == [
        ({1, 3}, {"1", "3"}),
        ({0, 2}, {"2", "4"}),
    ]
    by_subject, shuffled = (cross_validate(estimator, f) for f in (folds, random_folds(featurized, 3)))
    assert by_subject.n == shuffled.n
    assert by_subject.accuracy > 0.95
