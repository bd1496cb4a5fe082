import dataclasses
import inspect
from functools import cache
from importlib import import_module

import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import hartool
from contract.inputs import released, write_inputs
from hartool.errors import CheckError, DeviceError, HartoolError, InputError
from hartool.train.data.options import DataOptions

OPAQUE = {"reference", "fixed", "floats", "image"}
"""Graphs, their raw results and linked images are promised as wholes, and not attribute by attribute."""


def calls(folder):
    """Each function, called with every keyword that it took, at its default where that will do."""
    options, motion = released("options"), folder / "motion"
    reading = {"reading": DataOptions(**options["DataOptions"])}
    data = cache(lambda: hartool.read_data(motion, **options["DataOptions"]))
    model = cache(lambda: hartool.train_model(motion, **reading, **options["train_model"]))
    beats = cache(lambda: hartool.train_model(folder / "ecg"))
    rows = pd.read_csv(folder / "rows.csv")
    features, labels = rows[list("abcd")], rows["label"]
    few = {"folds": 2, "jobs": 1, **reading}
    return {
        "read_data": data,
        "read_data of heartbeats": lambda: hartool.read_data(folder / "ecg"),
        "train_model": model,
        "train_model of heartbeats": beats,
        "quantize_model": lambda: hartool.quantize_model(model(), motion, 8, **reading),
        "evaluate": lambda: hartool.evaluate(model(), data()),
        "evaluate of heartbeats": lambda: hartool.evaluate(beats(), folder / "ecg", aligned=False, **reading),
        "predict": lambda: hartool.predict(model(), motion, fixed=False, runs=True, **reading),
        "predict of heartbeats": lambda: hartool.predict(beats(), folder / "ecg"),
        "segment": lambda: hartool.segment(motion, 3, **reading),
        "convert": lambda: hartool.convert(LogisticRegression().fit(features, labels), features),
        "build": lambda: hartool.build(model(), "nrf52840-dk", folder / "firmware"),
        "flash": lambda: hartool.flash(model(), "nrf52840-dk", dry_run=True),
        "bench": lambda: hartool.bench(model(), motion, limit=5, profile=True, **reading),
        "compare": lambda: hartool.compare(motion, ["linear"], **few, **options["compare"]),
        "search": lambda: hartool.search(motion, trials=2, models="linear", **few, **options["search"]),
    }


def attributes(value, path=""):
    """The public fields, properties and methods of a returned object and of those in it, as `a.b[].c`."""
    if isinstance(value, pd.DataFrame):
        return {f"{path}[{column}]" for column in value.columns}
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return {found for item in value for found in attributes(item, f"{path}[]")}
    if not dataclasses.is_dataclass(value) or path.rpartition(".")[2] in OPAQUE:
        return set()
    found = {f"{path}.{name}" for name in dir(value) if not name.startswith("_")}
    fields = {field.name for field in dataclasses.fields(value)}
    for name in dir(value):
        if name[0] != "_" and (name in fields or isinstance(getattr(type(value), name, None), property)):
            found |= attributes(getattr(value, name), f"{path}.{name}") if path.count(".") < 3 else set()
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("contract"))


@pytest.fixture(scope="module")
def call(folder):
    return calls(folder)


@pytest.mark.parametrize("name", released("signatures"))
def test_a_function_binds_the_calls_that_it_bound(name):
    then, signature = released("signatures")[name], inspect.signature(getattr(hartool, name))
    assert name in hartool.__all__
    signature.bind(**dict.fromkeys(then["required"]))
    signature.bind(**dict.fromkeys([*then["positional"], *then["keywords"]]))
    assert signature.bind(*then["positional"]).arguments == {each: each for each in then["positional"]}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * (n in ("compare", "search")))
        for n in released("attributes")
    ],
)
def test_a_function_takes_its_options_and_returns_what_it_returned(call, name):
    assert set(released("attributes")[name]) - attributes(call[name]()) == set()


def test_options_are_taken_in_the_forms_that_they_were(folder, tmp_path):
    motion = folder / "motion"
    data = hartool.read_data(str(motion), subjects=[1, 2, 3], classes=["walk", "run"])
    assert ({r.subject for r in data.recordings}, set(data.classes)) == ({"1", "2", "3"}, {"walk", "run"})
    model = hartool.train_model(data, "dpl", window=2, settings={"atoms": 3}, test_subjects=3, seed=1)
    assert model.fixed.segmenter.length == 50
    assert list(model.training["subjects"]) == ["1", "2"]
    hartool.save_model(model, str(tmp_path / "model.hartool"))
    model = hartool.load_model(str(tmp_path / "model.hartool"))
    table = hartool.predict(model, [motion], reading=DataOptions(subjects=("4",)))
    assert ["wearer4" in source for source in table["source"].unique()] == [True]
    written = hartool.export(model, tmp_path / "c", "portable", name="gait", format="c", force=True)
    assert {tmp_path / "c" / "gait.h", tmp_path / "c" / "gait.c"} <= set(written)


@pytest.mark.parametrize("name", released("estimators"))
def test_an_estimator_takes_the_settings_that_it_took(name):
    then = released("estimators")[name]
    estimator = getattr(import_module(then["module"]), then["class"])()
    assert estimator.name == name
    assert set(estimator.get_params()) >= set(then["settings"])
    for method in ("fit", "predict", "decision_function", "class_scores", "lower"):
        assert callable(getattr(estimator, method))


def test_errors_have_a_cause_and_a_remedy(tmp_path):
    assert all(issubclass(kind, HartoolError) for kind in (InputError, CheckError, DeviceError))
    with pytest.raises(ValueError, match="none") as raised:
        hartool.load_model(tmp_path / "none.hartool")
    assert isinstance(raised.value, InputError)
    assert str(raised.value) == f"{raised.value.cause} {raised.value.remedy}"
