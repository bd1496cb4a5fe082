import inspect
import typing

import numpy as np
import pandas as pd
import pytest
import typer

import hartool
from hartool.errors import InputError
from hartool.host.cli.app import app
from hartool.host.cli.flags import COMMAND_ONLY, PYTHON_ONLY, flag_of
from hartool.host.demo import run_demo
from hartool.host.record.recorder import record
from hartool.host.toolchain.boards import board_names
from hartool.modelfile import model_hash
from hartool.train.data.options import DataOptions
from hartool.train.data.public import layouts
from hartool.train.data.public.download import download
from support.cli import hartool as run
from support.motion import motion, motion_model, write_csv

COMMANDS = dict(typer.main.get_command(app).commands)
COMMANDS |= COMMANDS.pop("data").commands
FUNCTIONS = {
    "train": hartool.train_model,
    "quantize": hartool.quantize_model,
    "inspect": hartool.read_data,
    "thresholds": hartool.set_thresholds,
    "record": record,
    "demo": run_demo,
    "get": download,
    "list": layouts,
    "boards": board_names,
    "models": lambda: None,
}
READERS = {
    "read_data": hartool.read_data,
    "train_model": hartool.train_model,
    "quantize_model": lambda *data, **named: hartool.quantize_model(motion_model("dpl"), *data, **named),
    "evaluate": lambda *data, **named: hartool.evaluate(motion_model("dpl"), *data, **named),
    "predict": lambda *data, **named: hartool.predict(motion_model("dpl"), *data, **named),
    "bench": lambda *data, **named: hartool.bench(motion_model("dpl"), *data, **named),
    "segment": lambda *data, **named: hartool.segment(*data, 3, **named),
    "compare": lambda *data, **named: hartool.compare(*data, jobs=1, **named),
    "search": lambda *data, **named: hartool.search(*data, jobs=1, **named),
}


def keywords(function):
    return set(inspect.signature(getattr(hartool, function)).parameters)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_csv(motion(), tmp_path_factory.mktemp("motion"))


@pytest.mark.parametrize("name", sorted(COMMANDS))
def test_a_commands_flags_are_its_functions_keywords(name):
    given = COMMANDS[name].params
    arguments = {each.name for each in given if each.param_type_name == "argument"}
    flags = {each.opts[0] for each in given if each.param_type_name == "option"}
    named_otherwise = {"sources", "path", *["layout"] * (name != "convert")}
    parameters = set(inspect.signature(FUNCTIONS.get(name) or getattr(hartool, name)).parameters)
    wanted = set(map(flag_of, parameters - arguments - PYTHON_ONLY - named_otherwise))
    assert flags - (COMMAND_ONLY - wanted) == wanted


def test_search_and_compare_lack_only_what_they_cannot_use():
    # Folds score a classifier alone. These are fitted around the one that is chosen, and would go unscored.
    own = keywords("train_model") - {"novelty", "adaptable", "spare_classes", "enrol"}
    assert own - keywords("search") == {"model", "settings", "select", "rank_by", "reduce", "decimate"}
    assert own - keywords("compare") == {"model", "require", "decimate"}


def test_keywords_have_types_defaults_and_help():
    window = inspect.signature(hartool.train_model).parameters["window"]
    assert (window.annotation, window.default, window.kind) == (float | None, None, window.KEYWORD_ONLY)
    assert typing.get_type_hints(hartool.train_model)["seed"] is int
    assert "label_from: Take labels from" in hartool.train_model.__doc__


def test_flags_keywords_and_an_object_of_options_give_one_model(folder, tmp_path):
    flags = "--model dpl --subjects 1,2 --subjects 3 --merge move=walk+run --bits 8 --set atoms=3 --window 2"
    typed = run("train", folder, *flags.split(), "-o", tmp_path / "m.hartool", "--json").json["hash"]
    reading = {"subjects": np.arange(1, 4), "merge": {"move": ["walk", "run"]}}
    training = {"model": "dpl", "bits": np.int64(8), "settings": {"atoms": 3}, "window": 2}
    for given in (
        reading,
        {"reading": DataOptions(**reading)},
        {"reading": DataOptions(subjects=4), **reading},
    ):
        assert model_hash(hartool.train_model(folder, **given, **training)).hex() == typed


def test_labels_come_from_filenames_by_keyword(tmp_path):
    for recording in motion().recordings:
        for label, name in enumerate(motion().classes):
            table = pd.DataFrame(recording.samples[recording.labels == label], columns=["ax", "ay", "az"])
            table.to_csv(tmp_path / f"{name}_{recording.subject}.csv", index=False)
    model = hartool.train_model(tmp_path, label_from="filename", rate=25)
    assert set(model.classes) == set(motion().classes)


@pytest.mark.parametrize("function", READERS)
def test_every_function_that_reads_data_heeds_the_data_options(function, folder):
    for data in (folder, motion()):
        with pytest.raises(InputError, match="no subject '9'"):
            READERS[function](data, subjects=[1, 9])
    with pytest.raises(InputError, match="separator is for reading files"):
        READERS[function](motion(), separator=";")
    with pytest.raises(TypeError, match="Cannot read data from this dict"):
        READERS[function]({"x": [1.0]})


@pytest.mark.parametrize(
    "reading",
    [
        {"subjects": ("1", "2", "4")},
        {"classes": ("walk", "run")},
        {"merge": {"move": ("walk", "run")}},
        {"channels": ("acc_z", "acc_x")},
        {"units": ("mg", "mg", "mg")},
    ],
)
def test_data_that_was_read_is_chosen_from_as_its_files_are(folder, reading):
    read = hartool.read_data(folder)
    plain, of_files, of_read = (
        hartool.train_model(data, "tree", reading=DataOptions(**given))
        for data, given in ((read, {}), (folder, reading), (read, reading))
    )
    facts = [(model_hash(model), model.signature.channels) for model in (plain, of_files, of_read)]
    assert facts[0] != facts[1] == facts[2]


def test_options_for_files_reach_the_test_files_beside_data_that_was_read(tmp_path):
    files = write_csv(motion(1, seed=1), tmp_path)
    path = files / "subject1.csv"
    path.write_text(path.read_text().replace("label", "doing"))
    model = hartool.train_model(motion(), "tree", test=files, label_column="doing", classes=["walk", "run"])
    assert model.classes == ("walk", "run")
    assert model.test.n > 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"windw": 2}, "train_model does not take windw. Did you mean window?"),
        ({"window": "2"}, "window cannot be '2'. Give a number."),
        ({"seed": 0.5}, "seed cannot be 0.5. Give a whole number."),
        ({"aligned": "no"}, "aligned cannot be 'no'. Give True or False."),
        ({"label_from": "name"}, "Give column, folder or filename."),
        ({"subjects": [[1, 2]]}, "Give a name, or a list of names."),
        ({"merge": "a=b+c"}, "Give a dict such as"),
        ({"settings": ["atoms=3"]}, "Give a dict."),
        ({"reading": {"rate": 50}}, "Give a DataOptions."),
    ],
)
def test_a_wrong_keyword_or_type_is_named_before_anything_is_read(given, message):
    with pytest.raises(InputError) as raised:
        hartool.train_model("no such folder", **given)
    assert isinstance(raised.value, TypeError)
    assert message in str(raised.value)


def test_a_path_without_a_model_is_named(tmp_path):
    with pytest.raises(InputError, match=r"model\.hartool does not exist"):
        hartool.evaluate(tmp_path / "model.hartool", motion())


def test_a_repeated_flag_of_names_adds_to_them(folder, tmp_path):
    flags = "--model tree --test-subjects 1 --test-subjects 2 --json"
    found = run("train", folder, *flags.split(), "-o", tmp_path / "m.hartool").json
    assert found["training"]["subjects"] == ["3", "4"]


def test_what_would_be_ignored_is_refused(folder, model_file):
    for words in (
        ("compare", folder, "--test-subjects", 2),
        ("inspect", model_file, "--subjects", 2),
    ):
        assert run(*words).code == 2, words
