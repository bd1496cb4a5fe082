"""The work that is sent to other processes. Results are JSON values, so that a journal can hold them."""

import time
from dataclasses import asdict, replace
from typing import Any

from hartool.codegen.targets import Target
from hartool.errors import InputError
from hartool.host.bench.cost import Cost, Count, measure_cost
from hartool.host.search.budget import Budget
from hartool.host.toolchain.firmware import DoesNotFit
from hartool.model import Model
from hartool.train import crossvalidation, pipeline
from hartool.train.crossvalidation import Fold
from hartool.train.features.selection import with_columns
from hartool.train.models import Classifier
from hartool.train.pipeline import Featurized

_COUNTED_SEGMENTS = 12
_LEAST_AGREEMENT = 0.99
"""Of a model whose weights are forced down to 8 bits."""


def score_fold(estimator: Classifier, fold: Fold, columns: list[int]) -> dict[str, Any]:
    try:
        found = crossvalidation.score_fold(estimator, fold.with_columns(columns))
        return {"confusion": found.confusion.counts.tolist(), "merit": found.merit}
    except InputError as error:  # these settings need more examples or features than there are
        return {"error": error.cause}


def measure(
    estimator: Classifier, featurized: Featurized, columns: list[int], target: Target, budget: Budget
) -> dict[str, Any]:
    start = time.monotonic()
    try:
        _, cost, bits = build(estimator, featurized, columns, target, budget, final=False)
    except (InputError, DoesNotFit) as error:
        return {"error": error.cause}
    return {"cost": asdict(cost), "bits": bits, "seconds": time.monotonic() - start}


def cost_from(fields: dict[str, Any]) -> Cost:
    counts: dict[str, Any] = {
        name: fields[name] and Count(**fields[name]) for name in ("instructions", "cycles")
    }
    return Cost(**(fields | counts))


def build(
    estimator: Classifier,
    featurized: Featurized,
    columns: list[int],
    target: Target,
    budget: Budget,
    final: bool,
) -> tuple[Model, Cost, int | None]:
    """Train, quantize, compile and measure. If 16-bit weights break the budget, 8 bits are tried."""
    featurized = replace(featurized, examples=with_columns(featurized.examples, columns))
    fitted, bits = (
        pipeline.fit(estimator, featurized.examples, featurized.task),
        featurized.setup.options.bits,
    )
    model = pipeline.assemble(featurized, fitted, bits, hold_back=final)
    cost = _cost(model, featurized, target)
    if (
        bits is None
        and budget.used(cost.amounts) > 1
        and any((s.bits or 0) > 8 for s in model.quantization.stages)
    ):
        narrow = pipeline.assemble(featurized, fitted, 8, hold_back=final)
        if narrow.quantization.agreement >= _LEAST_AGREEMENT:
            return narrow, _cost(narrow, featurized, target), 8
    return model, cost, bits


def _cost(model: Model, featurized: Featurized, target: Target) -> Cost:
    """On the start of a training recording, since trees and detectors cost what their input makes them."""
    setup = featurized.setup
    longest = max(setup.dataset.recordings, key=lambda recording: len(recording.samples))
    length = _COUNTED_SEGMENTS * max(setup.front_end.gap(setup.dataset, setup.options), 4)
    counts = model.encoding.counts(longest.samples[:length]).repeat(model.fixed.decimation, axis=0)
    return measure_cost(model, target, counts=counts)
