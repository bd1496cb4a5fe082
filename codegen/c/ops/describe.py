"""Statistics of a segment. Signals that need the same passes share one function."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from hartool.codegen.c.emitting import SignalUse, emit, reads
from hartool.codegen.c.program import Program, Segment, Stage, by_alignment
from hartool.codegen.c.statistics import Recipe, Slot, anonymous, feature_places, macro, plan_recipe
from hartool.codegen.targets import TARGETS
from hartool.graph import SAMPLE_BOUND, Port
from hartool.ops.describe import FixedDescribe
from hartool.statistics import Feature

_MOST_BLOCKS = 4
"""With more overlap than this, the sums of the earlier blocks would take more RAM than their samples."""
_LEAST_BLOCK = 8


def block_length(length: int, hop: int | None, features: Iterable[Feature] = ()) -> int:
    """How many new samples are summed at a time."""
    if (
        hop
        and hop % 2 == 0
        and length == 8 * hop
        and any(f.statistic.startswith("eighth_") for f in features)
    ):
        return hop
    shares = hop and hop % 2 == 0 and length % hop == 0 and max(length / _MOST_BLOCKS, _LEAST_BLOCK) <= hop
    return hop if hop and shares else length


def recipe_of(feature: Feature, length: int, block: int) -> Recipe:
    """What one feature alone would need of each of its signals."""
    op = FixedDescribe(np.ones(1), (anonymous(feature),), np.array([length], np.int32))
    return _alone(op, Port(1, length, SAMPLE_BOUND), block)[0]


@reads.register
def _reads(op: FixedDescribe, given: Port, hop: int | None) -> SignalUse:
    block = block_length(given.length or 0, hop, op.features)
    recipes = _alone(op, given, block)
    return SignalUse(frozenset(recipes), frozenset(s for s, recipe in recipes.items() if recipe.whole), block)


@emit.register
def _emit(op: FixedDescribe, stage: Stage) -> None:
    segment = stage.source
    assert isinstance(segment, Segment)
    stage.include("hartool_describe.h")
    places = feature_places(stage)
    stage.constant(
        "features",
        "enum {\n" + ",\n".join(f"    {place}" for place in places) + "\n};",
        "the place of each feature.",
    )
    groups: dict[object, list[int]] = defaultdict(list)
    for signal, recipe in _alone(op, stage.given, segment.block).items():
        groups[recipe.parts, recipe.summary, signal in segment.whole].append(signal)
    recipes = {
        signal: recipe
        for signals in groups.values()
        for signal, recipe in _together(
            op, stage, signals, segment.block, signals[0] in segment.whole
        ).items()
    }
    summarised = [signal for signal, recipe in recipes.items() if recipe.summary]
    summary = list(dict.fromkeys(member for recipe in recipes.values() for member in recipe.summary))
    kept = (stage.given.length or 0) // segment.block - 1
    for number, signals in enumerate(groups.values(), 1):
        _declare(stage, number, signals, [recipes[signal] for signal in signals])
    joint = [
        macro(name)(stage, slots, summarised, segment.block, kept).strip()
        for name, slots in _joint_features(op).items()
    ]
    stage.uses_stack(
        max(recipe.local_bytes for recipe in recipes.values()) + 8 * len(summary) * len(summarised)
    )
    stage.define(
        "ops/describe.c.j2",
        op=op,
        groups=[[(signal, recipes[signal]) for signal in signals] for signals in groups.values()],
        summarised=summarised,
        summary=summary,
        joint=joint,
        kept=kept,
        places=places,
        copies=[
            (index, op.features.index(f))
            for index, f in enumerate(op.features)
            if op.features.index(f) != index
        ],
    )


def _joint_features(op: FixedDescribe) -> dict[str, list[Slot]]:
    """The features that read several signals, by statistic."""
    joint = defaultdict(list)
    for index, feature in enumerate(op.features):
        if len(feature.signals) > 1:
            joint[feature.statistic].append(Slot(index, feature))
    return joint


def _outputs(op: FixedDescribe, signal: int) -> dict[Feature, int]:
    outputs: dict[Feature, int] = {}
    for index, feature in enumerate(op.features):
        if signal in feature.signals:
            outputs.setdefault(anonymous(feature), index)
    return outputs


def _together(
    op: FixedDescribe, stage: Stage, signals: Sequence[int], block: int, whole: bool
) -> dict[int, Recipe]:
    """Recipes that differ only in their constants."""
    outputs = {signal: _outputs(op, signal) for signal in signals}
    features = list(dict.fromkeys(feature for found in outputs.values() for feature in found))
    optional = {feature for feature in features if any(feature not in found for found in outputs.values())}
    return {
        signal: plan_recipe(
            stage, {f: found.get(f) for f in features}, optional, int(op.floors[signal]), block, whole
        )
        for signal, found in outputs.items()
    }


def _alone(op: FixedDescribe, given: Port, block: int) -> dict[int, Recipe]:
    """What each signal would need by itself. No program gets this code."""
    trial = Stage(Program("trial", TARGETS["portable"]), op.name, given, op.output(given))
    signals = sorted({signal for feature in op.features for signal in feature.signals})
    return {signal: _together(op, trial, [signal], block, True)[signal] for signal in signals}


def _declare(stage: Stage, number: int, signals: Sequence[int], recipes: Sequence[Recipe]) -> None:
    """The state and the constants of the signals that share one function."""
    if kept := by_alignment(list(recipes[0].kept)):
        ctype = stage.symbol(f"kept{number}_t")
        stage.program.types.append(stage.render("struct.h.j2", ctype=ctype, members=kept).strip())
        alignment = 8 if kept[0].ctype == "int64_t" else 4 if kept[0].ctype == "int32_t" else 2
        stage.keep(ctype, f"kept{number}", len(recipes), comment="sums of earlier hops", alignment=alignment)
    if recipes[0].constants:
        definition = stage.render(
            "ops/describe_constants.h.j2", number=number, signals=signals, recipes=recipes
        ).strip()
        stage.constant(
            f"signals{number}",
            definition,
            "for each signal, the least motion that counts, and where its features go.",
        )
