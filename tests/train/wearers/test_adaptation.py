from dataclasses import replace

import numpy as np
import pytest

import hartool
from hartool.errors import CheckError, InputError
from hartool.host.bench import learning
from hartool.modelfile import model_hash
from hartool.ops.adapt import adapt_of
from hartool.train.data.selection import piece_of
from support.cli import hartool as command
from support.gestures import GESTURES, gestures, uncounted, walks
from support.motion import write_csv
from support.wearers import CLASSES, RATE_HZ, newcomer, unlabelled, wearer_model, wearers

ODD, ODD_LATER = newcomer(odd=True), newcomer(odd=True, seed=10)


def relabelled(dataset, labels):
    return replace(
        dataset, recordings=tuple(replace(r, labels=np.array(labels)[r.labels]) for r in dataset.recordings)
    )


@pytest.mark.parametrize("name", ["hf-svm", "dpl", "forest"])
def test_untaught_it_answers_as_the_plain_model_and_taught_it_suits_an_odd_wearer(name):
    plain, adaptable = wearer_model(name), wearer_model(name, adaptable=True)
    assert hartool.predict(adaptable, ODD)["label"].equals(hartool.predict(plain, ODD)["label"])
    found = hartool.evaluate(adaptable, ODD, enrol=15).enrolment
    assert found.after > max(found.before + 0.1, 0.95)
    assert found.worse == ()


def test_two_swapped_labels_are_doubted_and_do_no_harm(caplog):
    model = wearer_model(adaptable=True)
    taught = hartool.adapt(model, relabelled(newcomer(), [3, 1, 2, 0]))
    assert [name for name, own in taught.training["taught"].items() if not own["learned"]] == ["rest", "run"]
    assert "Most of rest, run is far more like another class" in caplog.text
    assert hartool.evaluate(taught, newcomer(seed=10)).fixed_accuracy > 0.95


def test_a_new_class_takes_a_spare_one_and_is_no_longer_unknown():
    model = wearer_model(spare_classes=2, novelty=0.05)
    assert model.classes[-2:] == ("spare1", "spare2")
    assert not hartool.predict(model, newcomer(CLASSES))["label"].str.startswith("spare").any()
    taught = hartool.adapt(model, newcomer(("stir",)), seconds=20)
    assert taught.classes[-2:] == ("stir", "spare2")
    found = hartool.evaluate(taught, newcomer(CLASSES))
    assert found.per_class["stir"].recall > 0.9
    assert found.per_class["stir"].precision == 1
    noise = np.random.default_rng(0).standard_normal((2000, 6))
    (recording,) = unlabelled(newcomer(seconds=20)).recordings
    table = hartool.predict(taught, replace(unlabelled(ODD), recordings=(replace(recording, samples=noise),)))
    assert set(table["label"]) == {"unknown"}


def test_what_a_wearer_has_taught_is_not_novel():
    model = wearer_model(adaptable=True, novelty=0.3)
    before, after = (
        hartool.evaluate(each, ODD).novelty.known for each in (model, hartool.adapt(model, ODD, seconds=20))
    )
    assert after < 0.15 < 0.3 < before


def test_lessons_add_up_and_outlast_saving_and_quantizing(tmp_path):
    model, (recording,) = wearer_model(adaptable=True), ODD.recordings
    halves = [piece_of(recording, at, at + 2000, RATE_HZ) for at in (0, 2000)]
    at_once = hartool.adapt(model, replace(ODD, recordings=tuple(halves)))
    for half in halves:
        hartool.save_model(hartool.adapt(model, replace(ODD, recordings=(half,))), tmp_path / "model.hartool")
        model = hartool.load_model(tmp_path / "model.hartool")
    assert model_hash(model) == model_hash(at_once) != model_hash(wearer_model(adaptable=True))
    again = hartool.quantize_model(model, wearers(), bits=16)
    np.testing.assert_array_equal(adapt_of(again.fixed).centres, adapt_of(model.fixed).centres)
    assert hartool.evaluate(model, ODD_LATER).agreement > 0.98


def test_testing_on_the_lessons_says_so():
    assert hartool.evaluate(hartool.adapt(wearer_model(adaptable=True), ODD), ODD).tested_on.seen_files == 1


def test_enrol_reports_each_subject_and_session_and_who_got_worse(tmp_path):
    (first,), (second,) = ODD.recordings, ODD_LATER.recordings
    # This one teaches sway and bounce the wrong way round, and then labels them rightly.
    muddled = [
        replace(r, subject="7", source=f"m{at}")
        for at, r in enumerate(newcomer(odd=True, seed=3).recordings * 2)
    ]
    muddled[0] = replace(
        muddled[0], labels=np.array([0, 2, 1, 3])[first.labels], samples=first.samples[::-1][::-1] * 0.99
    )
    test = replace(ODD, recordings=(first, replace(second, source="later"), *muddled))
    folders = write_csv(wearers(), tmp_path / "data"), "--test", write_csv(test, tmp_path / "test")
    done = command(
        "train", *folders, "--enrol", 15, "-o", tmp_path / "m.hartool", "--report", tmp_path / "r.html"
    )
    assert done.code == 0, done.err
    found = hartool.load_model(tmp_path / "m.hartool").test.enrolment
    assert set(found.wearers) == {"7", "99"}
    assert found.wearers["99"].after > found.wearers["99"].before
    assert found.within_session.n + found.across_sessions.n == found.n
    assert found.worse == tuple(name for name, own in found.wearers.items() if own.after < own.before)
    assert all(words in done.out for words in ("Subject 99", "in other sessions"))
    assert "After teaching 15 s" in (tmp_path / "r.html").read_text("utf-8")


def test_no_tested_window_shares_a_sample_with_a_lesson(caplog):
    model = wearer_model(adaptable=True)
    found = hartool.evaluate(model, newcomer(("run",), 40), enrol=20).enrolment
    window, hop = 64, 32
    assert (found.lessons, found.n) == ((500 - window) // hop + 1, (1000 - 512 - window) // hop + 1)
    assert hartool.evaluate(model, newcomer(seconds=10), enrol=20).enrolment is None
    assert "nothing is left to test" in caplog.text


def test_the_command_writes_another_model(tmp_path):
    hartool.save_model(wearer_model(adaptable=True), model := tmp_path / "model.hartool")
    data, output = write_csv(ODD, tmp_path / "data"), tmp_path / "own.hartool"
    shown = command("adapt", model, data, "-o", output, "--seconds", 10, "--json").json
    assert shown["training"]["taught"]["rest"] == {"learned": 6, "doubted": 0}
    assert "it was taught rest, bounce, sway, run" in " ".join(command("inspect", output).out.split())


@pytest.mark.parametrize(
    ("options", "data", "message"),
    [
        ({}, ODD, "trained with --adaptable"),
        ({"adaptable": True}, wearers(2), "adapts to one wearer"),
        ({"adaptable": True}, unlabelled(ODD), "gives no result in this data that has a label"),
        ({"adaptable": True}, newcomer(("stir",)), "more --spare-classes"),
    ],
)
def test_what_cannot_be_taught_is_refused(options, data, message):
    with pytest.raises(InputError, match=message):
        hartool.adapt(wearer_model(**options), data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"enrol": 0.0}, "--enrol cannot be 0"),
        ({"spare_classes": -1}, "--spare-classes cannot be -1"),
        ({"spare_classes": 127}, "over 128 classes"),
        ({"spare_classes": 1, "events": "run"}, "does not go with --events"),
    ],
)
def test_options_out_of_range_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        hartool.train_model(wearers(), "linear", **options)


MODELS = {
    "classes": lambda: (wearer_model(spare_classes=1, novelty=0.05), ODD),
    "unlabelled": lambda: (wearer_model(spare_classes=1, novelty=0.05), unlabelled(ODD)),
    "events": lambda: (hartool.train_model(gestures(), events=GESTURES, adaptable=True), gestures(1, seed=4)),
    "counts": lambda: (
        hartool.train_model(uncounted(walks()), count="walk", spare_classes=1),
        walks(1, seed=4),
    ),
    "epochs": lambda: (wearer_model(segment="epochs", adaptable=True, novelty=0.05), ODD),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", MODELS)
def test_bench_proves_that_the_device_learns_as_the_laptop_does(kind):
    found = hartool.bench(*MODELS[kind]())
    found.check()
    assert found.learning.lessons > 10
    assert found.learning.results > 10


@pytest.mark.slow
def test_bench_fails_a_device_that_learns_otherwise(monkeypatch):
    monkeypatch.setattr(learning, "_SECONDS", 10)
    monkeypatch.setattr("hartool.quantize.learning.MOST_LESSONS", 4)
    with pytest.raises(CheckError, match="wearer differs"):
        hartool.bench(wearer_model(adaptable=True), ODD).check()
