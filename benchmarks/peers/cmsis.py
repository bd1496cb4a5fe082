"""Our layers and our `dpl` pipeline, put together from block calls to CMSIS-DSP."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from peers.cmsis_source import fetch
from peers.harness import LEVELS, Build, agreement, measure

from hartool.arrays import Array
from hartool.codegen.text import initialiser
from hartool.graph.stream import run
from hartool.model import Model
from hartool.ops.dense import Dense
from hartool.quantize.primitives import log2_q15

LEAST_AGREEMENT = 0.98
"""With the float model's labels. A build that misses it computes something else, and does not count."""


@cache
def _flags() -> tuple[str, ...]:
    folder = fetch(Path(os.environ.get("HARTOOL_CMSIS") or Path(__file__).parents[2] / "build" / "cmsis"))
    return (
        *(f"-I{folder / part}" for part in ("Include", "PrivateInclude", "Source")),
        "-fno-strict-aliasing",
    )


def _render(template: str, **context: object) -> str:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(numbers=initialiser, log2=log2_q15)
    return environment.get_template(template).render(context)


def _builds(name: str, model: Model, source: str, samples: Array) -> Iterator[Build]:
    for level in LEVELS:
        for unrolled in ((), ("-DARM_MATH_LOOPUNROLL",)):
            yield measure(
                " ".join([name, level, *unrolled]).strip(),
                model,
                source,
                samples,
                [level, *unrolled, *_flags()],
            )


def _q15_layers(model: Model) -> list[dict[str, object]]:
    """Each dense layer with Q15 weights, at the scale of our integer graph or as near to it as they fit."""
    layers, scale = [], 1 / model.encoding.counts_per_unit
    for op, fixed in zip(model.reference.stages, model.fixed.stages, strict=True):
        if isinstance(op, Dense):
            real = op.weights * scale
            scale = np.full(len(real), max(fixed.scale.max() / 4, np.abs(real).max() * 1.001))
            weights, bias = np.rint(real / scale[0] * 32768), np.rint(op.bias / scale[0] + 0.5)
            layers.append({"weights": weights.astype(int), "bias": bias.astype(int), "relu": op.relu})
        else:
            scale = fixed.scale
    return layers


def layers(model: Model, inputs: Array, labels: Array) -> Build:
    """The fastest build of the model's dense layers."""
    source = _render("cmsis_layers.c.j2", layers=_q15_layers(model))
    return _fastest(list(_builds("", model, source, inputs)), labels)


def pipeline(model: Model, samples: Array) -> Build:
    """The fastest build of a `dpl` model from samples in units, with the cheapest filter that keeps its answers."""
    (gravity,), (describe, *_, squares, _decide) = model.reference.filters, model.fixed.stages
    pull = gravity.frequency**2
    coefficients = np.array([pull, 0, 0, 2 - pull - gravity.damping, gravity.damping - 1]) / 2
    labels, counts = (
        run(model.reference, model.encoding.centre(samples)).values[:, 0],
        model.encoding.counts(samples),
    )
    for bits in (15, 31):
        source = _render(
            "cmsis_pipeline.c.j2",
            layers=_q15_layers(model),
            windows=model.fixed.segmenter,
            gravity=gravity.signals,
            bits=bits,
            biquad=np.rint(coefficients * 2**bits).astype(int),
            describe=describe,
            statistics={feature.statistic for feature in describe.features},
            squares=squares,
        )
        builds = _builds(f"q{bits} biquad,", model, source, counts)
        if agreement(first := next(builds), labels) >= LEAST_AGREEMENT:
            break
    return _fastest([first, *builds], labels)


def _fastest(builds: list[Build], labels: Array) -> Build:
    best = min(builds, key=lambda build: build.instructions)
    if agreement(best, labels) < LEAST_AGREEMENT:
        raise AssertionError(f"CMSIS-DSP's build agrees with float on only {agreement(best, labels):.1%}")
    return best
