"""What every model must do. A model is tested here by being registered."""

import warnings
from functools import cache

import numpy as np
import pytest
from sklearn.exceptions import SkipTestWarning
from sklearn.utils.estimator_checks import check_estimator

from hartool import load_model, save_model
from hartool.errors import InputError
from hartool.graph.stream import Results, run
from hartool.modelfile import model_hash
from hartool.train import pipeline
from hartool.train.models import models, new_estimator
from hartool.train.options import TrainOptions
from hartool.train.settings import settings_of, spell
from support.device import assert_bit_exact, assert_survives_hostile_input, emulated, sanitized
from support.hapt import hapt_model, hapt_split
from support.motion import motion, motion_model
from support.needs import package

every_model = pytest.mark.parametrize("name", models())
every_exportable_model = pytest.mark.parametrize("name", [name for name in models() if name != "lc-ksvd"])
# The settings that say how long a model trains, and enough of each for scikit-learn's small problems.
BRIEFLY = {"epochs": 10, "filters": "16", "pretraining": 1, "rounds": 5, "steps": 10}


@pytest.fixture(autouse=True)
def _extras(name):
    if name in ("cnn", "marcel"):
        package("tensorflow")


@cache
def featurized(name):
    return pipeline.featurize(motion(), TrainOptions(), new_estimator(name))


def brief(name, **settings):
    known = settings_of(models()[name])
    return new_estimator(name, {key: value for key, value in BRIEFLY.items() if key in known} | settings)


@cache
def briefly_trained(name, class_weight):
    fitted = pipeline.fit(brief(name, class_weight=class_weight), featurized(name).examples)
    return fitted, pipeline.assemble(featurized(name), fitted, hold_back=False)


@every_model
@pytest.mark.slow
def test_it_passes_scikit_learns_checks(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkipTestWarning)
        check_estimator(brief(name))


@every_model
@pytest.mark.parametrize("class_weight", ["none", "walk:2,run:0.7"])
def test_its_float_graph_gives_its_own_scores_and_predictions(name, class_weight):
    training = featurized(name)
    fitted, model = briefly_trained(name, class_weight)
    unseen = motion(subjects=1, seed=1).recordings[0].samples
    samples = model.encoding.centre(unseen)
    values, results = run(training.examples.graph, samples).values, Results.of(run(model.reference, samples))
    assert np.array_equal(results.label, fitted.predict(values))
    assert len(set(results.label)) > 1
    own, lowered = (s - s.max(axis=1, keepdims=True) for s in (fitted.class_scores(values), results.scores))
    np.testing.assert_allclose(lowered, own, atol=1e-5 * np.abs(own).max())


@every_model
def test_it_learns_and_survives_its_file(name, tmp_path):
    model = motion_model(name)
    assert model.test.fixed_accuracy > 0.9
    save_model(model, tmp_path / "model.hartool")
    assert model_hash(load_model(tmp_path / "model.hartool")) == model_hash(model)


@every_model
def test_the_same_data_and_seed_give_the_same_model(name):
    (_, one), (_, other) = briefly_trained(name, "none"), briefly_trained.__wrapped__(name, "none")
    assert model_hash(one) == model_hash(other)


@every_model
def test_its_settings_are_read_back_as_they_are_written_and_refused_when_wrong(name):
    for key, declared in settings_of(models()[name]).items():
        assert getattr(new_estimator(name, {key: spell(declared.default)}), key) == declared.default
        if declared.choices or not isinstance(declared.default, str):
            with pytest.raises(InputError, match=f"{key} of {name} cannot be"):
                new_estimator(name, {key: "nan"})


@every_exportable_model
@pytest.mark.slow
def test_fixed_point_agrees_with_float_on_hapt(name):
    assert hapt_model(name).test.agreement >= 0.99


@every_exportable_model
@pytest.mark.slow
def test_the_emulated_cortex_m4_equals_the_integers_on_hapt(name):
    model = hapt_model(name)
    samples = hapt_split().test.recordings[0].samples
    counts = model.encoding.counts(np.vstack([samples[at : at + 256] for at in range(500, 16_000, 1500)]))
    assert len(set(assert_bit_exact(emulated(model), model, counts)["label"])) >= 3


@every_exportable_model
@pytest.mark.slow
def test_its_c_is_clean_under_the_sanitizers(name):
    with sanitized(motion_model(name)) as device:
        assert_survives_hostile_input(device, motion_model(name), 130)
