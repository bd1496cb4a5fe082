from dataclasses import replace
from shutil import copy

import numpy as np
import pytest

import hartool
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from hartool.train.data.checks.duplicates import find_duplicates
from support.cli import hartool as run
from support.motion import CHANNELS, RATE_HZ, blobs, motion, motion_model, write_csv
from support.needs import reference_data


def noise(files=24, samples=400, subjects=False):
    """Nothing can be learned from it."""
    rng = np.random.default_rng(0)
    recordings = tuple(
        Recording(
            f"{at:03}",
            rng.standard_normal((samples, 3)),
            np.full(samples, at % 3),
            str(at) if subjects else None,
        )
        for at in range(files)
    )
    return Dataset(recordings, CHANNELS, RATE_HZ, ("a", "b", "c"))


def plus(dataset, *recordings):
    return replace(dataset, recordings=(*dataset.recordings, *recordings))


def part(recording, start, stop, **changes):
    cut = {"source": "copy", "samples": recording.samples[start:stop], "labels": recording.labels[start:stop]}
    return replace(recording, **cut | changes)


def size(dataset):
    return sum(len(recording.labels) for recording in dataset.recordings)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Files of noise, and the same with a copy of each."""
    once, twice = (write_csv(noise(), tmp_path_factory.mktemp(name)) for name in ("once", "twice"))
    for path in list(twice.iterdir()):
        copy(path, path.with_stem(f"{path.stem} (1)"))
    return once, twice


def test_copied_files_change_neither_the_model_nor_its_figures(folders, tmp_path):
    once, twice = (
        run("train", f, "--model", "tree", "-o", tmp_path / "m.hartool", "--json") for f in folders
    )
    assert (twice.json["hash"], twice.json["test"]) == (once.json["hash"], once.json["test"])
    assert twice.json["test"]["fixed_accuracy"] < 0.6
    assert "repeats" not in once.err
    assert twice.err.count("The data repeats 9,600 samples") == 1
    assert "000 (1).csv repeats" in twice.err


def test_inspect_lists_what_is_repeated(folders):
    assert run("inspect", folders[0], "--json").json["duplicates"] == []
    found = run("inspect", folders[1], "--json").json["duplicates"]
    assert [each["samples"] for each in found] == [400] * 24
    assert all(each["source"].replace(" (1)", "") == each["original"] for each in found)


def test_compare_cannot_learn_noise_from_its_copies(folders):
    (entry,) = hartool.compare(folders[1], ["knn"], jobs=1)
    assert entry.scores == hartool.compare(folders[0], ["knn"], jobs=1)[0].scores


@pytest.mark.slow
def test_search_cannot_learn_noise_from_its_copies(folders):
    once, twice = (hartool.search(folder, models=["tree"], trials=1, jobs=1) for folder in folders)
    assert (twice.best.score, twice.model.test) == (once.best.score, once.model.test)


@pytest.mark.parametrize("tested", [["twin"], ["1"], ["1", "twin"]])
def test_the_same_samples_under_two_names_are_no_unseen_subject(tested, caplog):
    data = motion()
    model = hartool.train_model(
        plus(data, part(data.recordings[0], 0, 900, subject="twin")), "tree", test_subjects=tested
    )
    assert model.training["subjects"] == ["2", "3", "4"]
    assert "Subjects with the same samples count as one" in caplog.text


def with_a_slip(samples):
    changed = samples.copy()
    changed[200] += 1
    return changed


@pytest.mark.parametrize(
    "altered",
    [
        np.copy,
        with_a_slip,
        lambda x: x.round(3),
        lambda x: x * 9.81,
        lambda x: x.astype(np.float32).astype(float),
    ],
    ids=["cut", "edited", "rounded", "other unit", "float32"],
)
def test_a_stretch_is_found_inside_another_recording(altered):
    data, filler = motion(), motion(1, seed=1).recordings[0]
    samples = np.vstack(
        [filler.samples[:300], altered(data.recordings[2].samples[517:917]), filler.samples[700:900]]
    )
    (repeat,) = find_duplicates(plus(data, Recording("copy", samples, np.zeros(900, int)))).repeats
    assert (repeat.source, repeat.original) == ("copy", "subject3")
    assert 400 <= repeat.samples <= 402


@pytest.mark.parametrize(("length", "hop"), [(200, 100), (60, 30), (120, 10)])
def test_clips_that_overlap_become_the_recording_that_they_were_cut_from(length, hop):
    data = motion(1)
    whole = data.recordings[0]
    clips = [part(whole, at, at + length, source=f"clip{at:04}") for at in range(0, 1201 - length, hop)]
    shuffled = tuple(clips[at] for at in np.random.default_rng(0).permutation(len(clips)))
    (joined,) = find_duplicates(replace(data, recordings=shuffled)).distinct.recordings
    assert np.array_equal(joined.samples, whole.samples)
    assert np.array_equal(joined.labels, whole.labels)


def test_a_file_that_holds_its_samples_twice_keeps_them_once():
    data = motion(1)
    whole = data.recordings[0]
    twice = replace(whole, samples=np.tile(whole.samples, (2, 1)), labels=np.tile(whole.labels, 2))
    (kept,) = find_duplicates(replace(data, recordings=(twice,))).distinct.recordings
    assert np.array_equal(kept.samples, whole.samples)


def test_labels_of_a_copy_are_kept_if_only_it_has_them_and_named_if_they_differ(caplog):
    data = motion(1)
    whole = data.recordings[0]
    bare = replace(whole, labels=np.full(1200, UNLABELLED))
    found = find_duplicates(replace(data, recordings=(bare, replace(whole, source="a longer name"))))
    assert np.array_equal(found.distinct.recordings[0].labels, whole.labels)
    find_duplicates(plus(data, part(whole, 300, 600, labels=np.zeros(300, int)))).warn()
    assert "The labels of 200 samples differ, as between copy and subject1" in caplog.text


@pytest.mark.parametrize(
    "signal",
    [
        lambda rng: np.zeros((3000, 3)),
        lambda rng: np.rint(0.4 * rng.standard_normal((3000, 3))),
        lambda rng: np.sin(2 * np.pi * (np.arange(3000)[:, None] + rng.integers(0, 999, 3)) / 25),
        lambda rng: np.tile(np.random.default_rng(1).standard_normal((40, 3)), (80, 1))[rng.integers(200) :][
            :3000
        ],
        lambda rng: np.clip(9 * np.sin(np.arange(3000)[:, None] / 9) + rng.standard_normal((3000, 3)), -1, 1),
    ],
    ids=["dead", "idle", "computed", "periodic", "clipped"],
)
def test_signals_that_recur_by_their_nature_are_no_copies(signal):
    rng = np.random.default_rng(0)
    recordings = tuple(Recording(str(at), signal(rng), np.zeros(3000, int)) for at in range(6))
    assert find_duplicates(replace(motion(), recordings=recordings)).repeats == ()


def table(values, labels):
    channels = tuple(Channel(f"f{at}") for at in range(values.shape[1]))
    return Dataset((Recording("table", values, labels),), channels, None, ("a", "b", "c"))


def test_a_row_of_features_is_a_copy_unless_chance_explains_it():
    values, labels = blobs()
    order = np.random.default_rng(0).permutation(2 * len(labels)) % len(labels)
    assert size(find_duplicates(table(values[order], labels[order])).distinct) == len(labels)
    assert find_duplicates(table(np.rint(values[:, :3]), labels)).repeats == ()


def test_what_the_test_data_shares_is_left_out_of_training(caplog):
    data = noise()
    test = replace(data, recordings=tuple(replace(r, source=f"test{r.source}") for r in data.recordings[:6]))
    model = hartool.train_model(data, "tree", test=test)
    rest = hartool.train_model(replace(data, recordings=data.recordings[6:]), "tree", test=test)
    assert model.test == rest.test
    assert caplog.text.count("The test data has 2,400 samples of the training data") == 1


def test_a_test_on_the_training_data_is_called_that(caplog):
    model = hartool.train_model(noise(), "tree", test=noise())
    assert model.test.protocol == "separate test data, with 24 files seen in training"
    assert "flatter" in caplog.text


def test_a_saved_model_knows_its_training_data_under_any_name(tmp_path, caplog):
    hartool.save_model(motion_model("tree"), tmp_path / "m.hartool")
    model = hartool.load_model(tmp_path / "m.hartool")
    seen = next(r for r in motion().recordings if r.subject in model.training["subjects"])
    others = tuple(replace(r, subject=None) for r in motion(seed=1).recordings)
    data = replace(motion(), recordings=others)
    assert hartool.evaluate(model, data).protocol == "all of the given data"
    figures = hartool.evaluate(model, plus(data, part(seen, 333, 1000, subject=None)))
    assert figures.protocol == "all of the given data, with 1 file seen in training"
    assert "The model was trained on data in copy" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("name", ["uci_har", "gestures", "mhealth", "steps/recordings"])
def test_public_sets_raise_no_false_alarm(name):
    assert find_duplicates(hartool.read_data(reference_data(name))).repeats == ()
