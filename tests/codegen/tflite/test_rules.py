"""TFLite is held to the float definitions on the cases of `tests/support/cases/`."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from hartool.codegen.tflite.convert import MAX_HOP
from hartool.codegen.tflite.integer_weights import with_integer_weights
from hartool.codegen.tflite.recursion import block_matrix
from hartool.codegen.tflite.rules import lower
from hartool.codegen.tflite.statistics import rule_of
from hartool.errors import InputError
from hartool.graph import Op
from hartool.ops.dense import Dense
from hartool.ops.flatten import Flatten
from hartool.ops.gravity import Gravity
from hartool.ops.pursuit import Pursuit
from hartool.ops.smooth import Smooth
from hartool.ops.windows import Rows, Windows
from hartool.statistics import Feature, statistics
from hartool.system.discovery import import_all
from support.cases import all_cases
from support.cases.layers import dense
from support.cases.windows import described
from support.graphs import model_of, waves
from support.tflite import converted, interpreter, reference_results, runner

pytestmark = pytest.mark.slow

CASES = {name: case for name, case in all_cases().items() if not case.model.lacking("tflite")}
ONLY_WITH_BEATS_AND_EPOCHS = {"low_pass", "baseline", "adaptive", "leads"}


def assert_streams_like(content, model, samples, graph=None):
    samples = samples.astype(np.float32).astype(np.float64)
    found, wanted = runner(content).run(samples), reference_results(model, samples, graph)
    assert len(wanted) > 2
    np.testing.assert_array_equal(found.sample, wanted.sample)
    np.testing.assert_allclose(found.scores, wanted.scores, atol=2e-4 * wanted.scores.std(), rtol=1e-4)
    np.testing.assert_allclose(found.confidence, wanted.confidence, atol=2e-4)
    best = np.sort(wanted.scores)[:, -2:]
    clear = (best[:, -1] - best[:, 0] > 1e-4 * wanted.scores.std()) | (best.shape[1] == 1)
    for name, values in wanted.outputs.items():
        np.testing.assert_allclose(found.outputs[name], values, atol=1)
    np.testing.assert_array_equal(found.label[clear], wanted.label[clear])


def test_all_that_a_window_or_table_model_can_hold_has_a_rule():
    import_all("hartool.ops")
    import_all("hartool.codegen.tflite.ops")
    floats = {kind for name, kind in Op.kinds.items() if not name.startswith("fixed_")}
    refused = {op.kind.removeprefix("fixed_") for op in Op.kinds.values() if "tflite" in op.lacks}
    assert {kind.kind for kind in floats - lower.registry.keys()} == refused | ONLY_WITH_BEATS_AND_EPOCHS
    assert all(callable(rule_of(name)) for name in statistics())


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_tflite_equals_float(case):
    assert_streams_like(converted(case.model), case.model, case.samples)


@pytest.mark.parametrize(
    ("name", "dtype"), [("network_q7", np.int8), ("quadratic_q15", np.int16), ("convolutions", np.int8)]
)
def test_a_quantized_file_holds_the_weights_of_the_c_as_integers(name, dtype):
    model, samples = CASES[name].model, CASES[name].samples
    content = converted(model, quantized=True)
    assert_streams_like(content, model, samples, with_integer_weights(model))
    loaded = interpreter(content)
    stored = [
        loaded.get_tensor(t["index"]).tolist() for t in loaded.get_tensor_details() if t["dtype"] == dtype
    ]
    layers = [getattr(op, "layer", op) for op in model.fixed.stages]
    assert sorted(stored) == sorted(layer.weights.tolist() for layer in layers if layer.name == "dense")
    found, wanted = runner(content).run(samples), reference_results(model, samples)
    assert np.std(found.scores - wanted.scores) < CASES[name].error * wanted.scores.std()


def test_the_nodes_of_a_switch_and_their_kernels_are_quantized_too():
    model, samples = CASES["switch"].model, CASES["switch"].samples
    content = converted(model, quantized=True)
    assert_streams_like(content, model, samples, with_integer_weights(model))
    assert sum(tensor["dtype"] == np.int8 for tensor in interpreter(content).get_tensor_details()) == 4
    assert (runner(content).run(samples).label == reference_results(model, samples).label).mean() > 0.95


def test_the_pursuit_that_no_device_runs_equals_float_too():
    samples, atoms = waves(12, 100), dense(12, 20).weights
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    model = model_of(samples, Rows(), [Dense(atoms, np.zeros(20)), Pursuit(atoms, 5)])
    assert_streams_like(converted(model), model, samples)


def test_smoothing_waits_for_the_first_window():
    samples = waves(2, 200)
    model = model_of(samples, Windows(9, 2), [Flatten((0, 1)), dense(18, 3), Smooth(0.3, 2.0)])
    assert_streams_like(converted(model), model, samples)


def test_readings_are_centred_and_a_missing_one_is_replaced():
    case = CASES["quadratic_q15"]
    encoding = replace(case.model.encoding, zero=np.arange(9.0), missing=np.arange(9.0) + 0.25)
    model, samples = replace(case.model, encoding=encoding), case.samples + encoding.zero
    samples[::3, 4] = np.nan
    assert_streams_like(converted(model), model, samples)


def test_a_long_window_with_a_slow_filter_is_exact_and_small():
    features = [
        Feature("log_band", (0,), (1, 3)),
        Feature("log_band", (0,), (900, 4096)),
        Feature("mean", (1,)),
    ]
    gravity = [Gravity.design((0,), 1e-4)]
    samples, model = described(waves(1, 20_000), Windows(8000, 3001), features, gravity, 2)
    content = converted(model)
    assert_streams_like(content, model, samples)
    assert len(content) < 400_000


def test_a_block_in_float32_follows_a_filter_whose_poles_are_near_1():
    zeros, poles = butter(3, 0.01)
    matrix, state, outputs = block_matrix(zeros, poles, 2).astype(np.float32), np.zeros(3, np.float32), []
    signal = waves(1, 4000)[:, 0].astype(np.float32) + 1
    for block in signal.reshape(-1, 2):
        both = np.append(block, state) @ matrix
        outputs.append(both[:2])
        state = both[2:]
    np.testing.assert_allclose(np.concatenate(outputs), lfilter(zeros, poles, signal), atol=2e-5)


def test_the_same_model_gives_the_same_bytes():
    assert converted(CASES["flattened"].model) == converted(CASES["flattened"].model)


def test_what_cannot_be_converted_is_refused_by_name():
    @dataclass(frozen=True, eq=False)
    class Novel(Op):
        name = "novel"

    model = CASES["flattened"].model
    with pytest.raises(InputError, match="operation novel has no TFLite form"):
        converted(replace(model, reference=replace(model.reference, stages=(Novel(),))))
    with pytest.raises(InputError, match="at most 65,536 a call"):
        converted(replace(model, reference=replace(model.reference, segmenter=Windows(7, MAX_HOP + 1))))
