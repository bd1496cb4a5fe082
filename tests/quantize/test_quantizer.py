from dataclasses import replace

import numpy as np
import pytest

from hartool.errors import InputError
from hartool.graph import GraphError, Port
from hartool.ops.dense import Dense, FixedDense
from hartool.ops.gravity import FixedGravity
from hartool.ops.windows import Rows
from hartool.quantize.evaluator import run_fixed
from hartool.quantize.rounding import round_with_feedback
from support.cases.layers import dense, standardize
from support.graphs import model_of, waves

SAMPLES = waves(30, 2000)


def layers(model):
    return [op for op in model.fixed.ops if isinstance(op, FixedDense)]


def test_auto_takes_8_bits_where_they_keep_the_answers_and_16_where_not():
    easy = model_of(SAMPLES, Rows(), [standardize(SAMPLES), dense(30, 2)], bits=None)
    # The answer rests on small weights beside a large one, whose input is always 0.
    samples = np.column_stack([SAMPLES, np.zeros(len(SAMPLES))])
    weights = np.column_stack([dense(30, 4).weights, np.full(4, 40.0)])
    hard = model_of(samples, Rows(), [Dense(weights, -weights @ samples.mean(axis=0))], bits=None)
    assert [layers(model)[0].weights.dtype for model in (easy, hard)] == [np.int8, np.int16]
    assert min(easy.quantization.agreement, hard.quantization.agreement) >= 0.995


def test_the_table_of_errors_names_the_stage_that_loses_the_answers():
    coarse = model_of(SAMPLES, Rows(), [standardize(SAMPLES), dense(30, 12)], bits=4)
    table = coarse.quantization
    assert [stage.stage for stage in table.stages] == ["input", "rows", "standardize", "dense", "decide"]
    assert abs(layers(coarse)[0].weights).max() == 7
    assert table.worst_stage == "dense"
    assert table.agreement < 0.97 < table.stages[2].agreement


@pytest.mark.parametrize("bits", [3, 17])
def test_other_widths_are_refused(bits):
    with pytest.raises(InputError, match="4 to 16"):
        model_of(SAMPLES, Rows(), [dense(30, 2)], bits=bits)


def test_the_worst_input_of_a_wide_layer_fits_32_bits_and_saturates():
    samples = waves(900, 100)
    model = model_of(samples, Rows(), [Dense(np.sign(dense(900, 3).weights), np.zeros(3))], bits=16)
    layer = layers(model)[0]
    worst = np.where(layer.weights > 0, 32767, -32768)
    sums = np.diag(worst @ layer.weights.T.astype(np.int64)) + layer.bias
    assert (sums > 2**30).all()
    assert (sums < 2**31).all()
    assert (np.diag(run_fixed(model.fixed, worst).values[:, 2:]) == 8191).all()
    with pytest.raises(GraphError, match="sums fit 32 bits"):
        replace(layer, weights=layer.weights * np.int16(2)).output(Port(900, None, 32768))


def test_a_filter_that_could_overflow_is_refused():
    ringing = FixedGravity(np.ones(2), (0,), frequency=2**29, damping=2**24)
    with pytest.raises(GraphError, match="state fits 32 bits"):
        ringing.output(Port(1, None, 32768))


def test_rounding_with_feedback_beats_plain_rounding_on_correlated_inputs():
    rng = np.random.default_rng(0)
    inputs = rng.standard_normal((500, 5)) @ rng.standard_normal((5, 40)) + 0.05 * rng.standard_normal(
        (500, 40)
    )
    weights = rng.uniform(-6, 6, (8, 40))
    fed, plain = (
        (inputs @ (rounded - weights).T).std()
        for rounded in (round_with_feedback(weights, inputs, 7), np.rint(weights))
    )
    assert fed < plain / 2
