"""What holds the definitions of an operation together: C equals the integers bit for bit, and they are near float.

The cases are in `tests/support/cases/`.
"""

from dataclasses import is_dataclass, replace

import numpy as np
import pytest

from hartool.graph import FixedOp, Op
from hartool.graph.stream import FLOAT, Stream, run
from hartool.quantize.evaluator import FIXED
from hartool.quantize.quantizer import chain_constraints
from hartool.quantize.rules import ScaleConstraint
from hartool.statistics import statistics
from hartool.system.discovery import import_all
from support.cases import all_cases
from support.device import GCC, assert_bit_exact, assert_survives_hostile_input, emulated, sanitized

CASES = all_cases()
every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def operations(value):
    """All operations in a graph, also those that are nested in others."""
    if isinstance(value, Op):
        yield value
    if is_dataclass(value):
        value = tuple(vars(value).values())
    for item in value if isinstance(value, tuple) else ():
        yield from operations(item)


def test_every_operation_and_statistic_has_a_case():
    import_all("hartool.ops")
    ops = [
        op for case in CASES.values() for op in operations(case.model.reference.ops + case.model.fixed.ops)
    ]
    assert {op.kind for op in ops} == {kind for kind, op in Op.kinds.items() if "c" not in op.lacks}
    described = {feature.statistic for op in ops if op.kind == "describe" for feature in op.features}
    assert described == set(statistics())


@every_case
def test_integers_are_within_the_stated_error_of_float(case):
    model, errors = case.model, {}
    reference, fixed = model.reference.until_decision, model.fixed.until_decision
    for count, stage in enumerate(fixed.stages[:-1], 1):
        exact = run(replace(reference, stages=reference.stages[:count]), model.encoding.centre(case.samples))
        got = run(replace(fixed, stages=fixed.stages[:count]), model.encoding.counts(case.samples), FIXED)
        _, ours, theirs = np.intersect1d(got.sample, exact.sample, return_indices=True)
        assert len(ours) > 0.9 * len(exact.sample)
        # (segments and samples, outputs), in units
        wanted, values = (
            np.moveaxis(each, 1, -1).reshape(-1, len(stage.scale))
            for each in (exact.values[theirs], got.values[ours])
        )
        flat = chain_constraints(reference.stages, ScaleConstraint())[count].flat_beyond
        wanted, values = np.clip(wanted, -flat, flat), np.clip(values * stage.scale, -flat, flat)
        varies = wanted.var(axis=0) > 1e-12
        errors[count, stage.name] = np.sqrt(
            np.mean(((values - wanted) ** 2).mean(axis=0)[varies] / wanted.var(axis=0)[varies])
        )
    assert max(errors.values()) <= case.error, errors
    assert all(isinstance(op, FixedOp) or op in reference.ops for op in fixed.ops)


@every_case
@pytest.mark.parametrize("fixed", [False, True], ids=["float", "integer"])
def test_any_chunking_gives_the_same_results(case, fixed):
    model = case.model
    graph, definitions = (model.fixed, FIXED) if fixed else (model.reference, FLOAT)
    samples = (model.encoding.counts if fixed else model.encoding.centre)(case.samples)
    whole, stream = run(graph, samples, definitions), Stream(graph, definitions)
    cuts = np.sort([0, 0, 1, 2, *np.random.default_rng(0).integers(0, len(samples), 12)])
    pieces = [stream.push(chunk) for chunk in np.split(samples, cuts)]
    assert len(whole.sample) > 2
    np.testing.assert_array_equal(np.concatenate([piece.sample for piece in pieces]), whole.sample)
    values = np.concatenate([piece.values for piece in pieces])
    np.testing.assert_allclose(
        values[:, 1:], whole.values[:, 1:], rtol=0 if fixed else 1e-6, atol=0 if fixed else 1e-8
    )


def check_device(device, case):
    counts = case.model.encoding.counts(case.samples)
    assert len(assert_bit_exact(device, case.model, counts)) > 2
    assert_bit_exact(device, case.model, counts[: len(counts) // 3], burst=7)
    assert_survives_hostile_input(device, case.model, case.hostile_samples)


@every_case
@pytest.mark.slow
def test_plain_c_equals_the_integers_under_the_sanitizers(case):
    with sanitized(case.model, case.plain_target) as device:
        check_device(device, case)


@every_case
@pytest.mark.slow
def test_the_cortex_m4_equals_the_integers(case):
    # The compilers take turns here; `benchmarks/matrix.py` runs every case with each.
    check_device(emulated(case.model, cc=GCC if list(CASES).index(case.name) % 2 else None), case)
