"""A user's network, from its file to the device."""

import json
import random
import zipfile

import numpy as np
import pytest

import hartool
from hartool.errors import HartoolError, InputError
from hartool.graph.stream import Results, run
from hartool.quantize.evaluator import run_fixed
from support import networks
from support.cli import hartool as command
from support.device import assert_bit_exact, emulated
from support.motion import CLASSES, motion, write_csv
from support.mutation import mutated
from support.needs import package
from support.networks import FORMATS, LENGTH, SHAPES, built, recordings, saved, trained
from support.qemu import on_qemu

pytestmark = pytest.mark.slow
RECURRENT = ("lstm", "gru")


@pytest.fixture(scope="module")
def file_of(tmp_path_factory):
    files = {}

    def file_of(shape, suffix):
        if (shape, suffix) not in files:
            files[shape, suffix] = saved(trained(shape), tmp_path_factory.mktemp(shape), suffix)
        return files[shape, suffix]

    return file_of


def convert(network, data=None, **options):
    return hartool.convert(network, data or recordings(), **{"outputs": CLASSES, **options})


def unseen(model):
    """Samples of other people, the results in float and in fixed point, and each result's window."""
    samples = np.vstack([each.samples for each in motion(subjects=4, seed=5).recordings])
    found = run(model.reference, model.encoding.centre(samples))
    fixed = Results.of(run_fixed(model.fixed, model.encoding.counts(samples)))
    return samples, Results.of(found), fixed, np.array([samples[at : at + LENGTH] for at in found.first])


@pytest.mark.parametrize(
    ("shape", "suffix"),
    # TensorFlow's converter crashes on a loop in int8.
    [(shape, each) for shape in SHAPES for each in FORMATS if not (shape in RECURRENT and "int8" in each)],
)
def test_a_network_keeps_its_answers_through_each_format(file_of, shape, suffix):
    model = convert(file_of(shape, suffix), hop=0.32)
    checked, (samples, floats, fixed, windows) = model.training["network"], unseen(model)
    theirs = np.asarray(trained(shape)(windows.astype(np.float32)))
    if "int8" in suffix:
        assert checked["agreement"] > 0.95
        assert (floats.label == theirs.argmax(axis=1)).mean() > 0.95
    else:
        assert checked["difference"] < 1e-4
        scores = floats.scores - floats.scores.max(axis=1, keepdims=True)
        assert np.abs(np.exp(scores) / np.exp(scores).sum(axis=1, keepdims=True) - theirs).max() < 1e-4
    assert (fixed.label == floats.label).mean() >= 0.99
    assert model.test.fixed_accuracy > 0.8
    assert_bit_exact(emulated(model), model, model.encoding.counts(samples[330:470]))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_network_is_bit_exact_on_every_core(file_of, shape, tmp_path):
    hartool.save_model(convert(file_of(shape, "keras"), hop=0.64), tmp_path / "model.hartool")
    model = hartool.load_model(tmp_path / "model.hartool")
    counts = model.encoding.counts(recordings().recordings[0].samples[560:680])
    for target in ("cortex-m0plus", "cortex-m7", "cortex-m33", "rv32imc", "portable"):
        assert_bit_exact(emulated(model, target), model, counts)
    with on_qemu(model) as device:
        assert_bit_exact(device, model, counts)


def test_the_command_prints_the_agreement_and_saves_an_ordinary_model(file_of, tmp_path):
    data, path = write_csv(recordings(), tmp_path / "data"), tmp_path / "model.hartool"
    done = command(
        "convert", file_of("conv1d", "onnx"), data, "--outputs", ",".join(CLASSES), "--smooth", 2, "-o", path
    )
    assert "100.00% of 256 labels are the same as under ONNX Runtime" in " ".join(done.out.split())
    assert hartool.evaluate(path, data).fixed_accuracy > 0.8
    assert hartool.export(path, tmp_path / "export")


def test_readings_are_scaled_and_shifted_as_the_network_takes_them(file_of):
    own, (scale, offset) = recordings().recordings, np.array([[0.1, -2.0, 3.0], [0.5, 0.0, -1.0]])
    other = hartool.dataset(
        [(r.samples - offset) / scale for r in own], [np.array(CLASSES)[r.labels] for r in own], rate_hz=25
    )
    plain, scaled = (
        convert(file_of("conv1d", "tflite")),
        convert(file_of("conv1d", "tflite"), other, scale=scale, offset=offset),
    )
    assert scaled.test.confusion == plain.test.confusion


def test_names_in_a_wrong_order_are_noticed(file_of, caplog):
    convert(file_of("conv1d", "tflite"), outputs=CLASSES[::-1])
    assert f"With --outputs {','.join(CLASSES)}" in caplog.text


def test_an_output_can_be_an_event(file_of):
    model = convert(file_of("conv1d", "tflite"), motion(subjects=6, seconds=6), events=["run"])
    assert (model.task, model.classes[0]) == ("events", "run")
    assert_bit_exact(
        emulated(model), model, model.encoding.counts(recordings().recordings[0].samples[500:800])
    )


@pytest.mark.parametrize("picked", [-1, 0])
def test_of_the_stacked_states_that_pytorch_exports_the_top_one_converts(tmp_path, picked):
    package("onnx")
    from onnx import helper, numpy_helper, save

    rng, node = np.random.default_rng(0), helper.make_node
    constants = {name: rng.standard_normal((1, 9, 3)).astype(np.float32) / 2 for name in ("w", "r")}
    constants |= {"one": np.array([1]), "picked": np.array(picked)}
    nodes = [
        node("Transpose", ["x"], ["steps"], perm=[1, 0, 2]),
        node("GRU", ["steps", "w", "r"], ["every", "low"], hidden_size=3, linear_before_reset=1),
        node("Squeeze", ["every", "one"], ["between"]),
        node("GRU", ["between", "r", "w"], ["", "top"], hidden_size=3, linear_before_reset=1),
        node("Concat", ["low", "top"], ["states"], axis=0),
        node("Gather", ["states", "picked"], ["y"]),
    ]
    ends = (
        [helper.make_tensor_value_info(name, 1, shape)]
        for name, shape in (("x", [1, LENGTH, 3]), ("y", [1, 3]))
    )
    graph = helper.make_graph(
        nodes, "own", *ends, [numpy_helper.from_array(a, name) for name, a in constants.items()]
    )
    save(
        helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)]),
        tmp_path / "a.onnx",
    )
    if picked:
        assert convert(tmp_path / "a.onnx").training["network"]["difference"] < 1e-4
    else:
        with pytest.raises(InputError, match="another than the last"):
            convert(tmp_path / "a.onnx")


def test_a_single_sigmoid_stands_for_two_classes():
    model = convert(built(SHAPES["mlp"], 1, "sigmoid"), motion(classes=CLASSES[:2]), outputs=CLASSES[:2])
    assert model.training["network"]["agreement"] == 1


@pytest.mark.parametrize(
    ("layers", "suffix", "named"),
    [
        (lambda on: [on.LayerNormalization(), on.Flatten()], "keras", "LayerNormalization"),
        (lambda on: [on.Bidirectional(on.LSTM(2))], "h5", "Bidirectional"),
        (lambda on: [on.Flatten(), on.Dense(4, "elu")], "keras", "elu"),
        (lambda on: [on.Flatten(), on.Dense(4, "elu")], "tflite", "ELU"),
        (lambda on: [on.Flatten(), on.Dense(4, "elu")], "onnx", "Elu"),
    ],
)
def test_another_layer_is_refused_by_its_name(tmp_path, layers, suffix, named):
    with pytest.raises(InputError, match=named):
        convert(saved(built(layers), tmp_path, suffix))


@pytest.mark.parametrize("suffix", ["keras", "h5"])
def test_a_lambda_is_not_run(tmp_path, suffix):
    mark = str(tmp_path / "ran")
    layer = networks.keras().layers.Lambda(lambda x: (open(mark, "w").close(), x)[1], (LENGTH, 3))  # noqa: PTH123
    path = saved(built(lambda on: [layer, on.Flatten()]), tmp_path, suffix)
    (tmp_path / "ran").unlink(missing_ok=True)
    with pytest.raises(InputError, match="Lambda"):
        convert(path)
    assert not (tmp_path / "ran").exists()


def test_keras_is_not_given_a_file_that_names_other_code(file_of, tmp_path, caplog):
    with (
        zipfile.ZipFile(file_of("mlp", "keras")) as given,
        zipfile.ZipFile(tmp_path / "a.keras", "w") as changed,
    ):
        entry = json.loads(given.read("config.json"))
        entry["config"]["layers"][-1]["config"]["bias_initializer"] |= {"module": "this", "class_name": "Own"}
        changed.writestr("config.json", json.dumps(entry))
        changed.writestr("model.weights.h5", given.read("model.weights.h5"))
    assert convert(tmp_path / "a.keras").training["network"]["runtime"] is None
    assert "Own, which is not Keras's own" in caplog.text


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"outputs": ()}, "does not name its classes"),
        ({"outputs": CLASSES[:2]}, "has 3 outputs"),
        ({"channels": ["acc_x", "acc_y"]}, "does not fit the data's 2 channels"),
        ({"scale": [1, 2]}, "one for each of the 3 channels"),
    ],
)
def test_options_that_do_not_fit_the_network_are_refused(file_of, options, said):
    with pytest.raises(InputError, match=said):
        convert(file_of("mlp", "tflite"), **options)


def test_a_pickle_is_not_opened(tmp_path):
    with pytest.raises(InputError, match="Cannot convert"):
        convert(tmp_path / "model.pkl")


@pytest.mark.parametrize("suffix", ["keras", "h5", "tflite", "onnx"])
def test_a_damaged_file_is_converted_or_refused(file_of, tmp_path, suffix):
    rng, content, refused = random.Random(0), file_of("separable", suffix).read_bytes(), 0
    for _ in range(15):
        (path := tmp_path / f"damaged.{suffix}").write_bytes(mutated(content, rng))
        try:
            convert(path)
        except HartoolError:
            refused += 1
    assert refused
