"""The thresholds of a monitor's status, which can change without training."""

from dataclasses import replace

from hartool.errors import InputError
from hartool.graph import Graph, GraphError
from hartool.model import Model
from hartool.monitor.watch import Thresholds
from hartool.ops.monitor import Monitoring
from hartool.train.ecg.episodes import monitor_of
from hartool.train.options import MonitorOptions

_FIELDS = {"pause": "pause_s", "slow": "slow_bpm", "fast": "fast_bpm", "ventricular_run": "run"}


def thresholds_of(options: MonitorOptions, before: Thresholds) -> Thresholds:
    given = options.part(MonitorOptions).given()
    thresholds = replace(before, **{_FIELDS.get(name, name): value for name, value in given.items()})
    try:
        thresholds.check()
    except GraphError as error:
        raise InputError(
            f"The monitor's thresholds are out of range: {error}.", "Give others, or leave them out."
        ) from None
    return thresholds


def with_thresholds(model: Model, options: MonitorOptions) -> Model:
    """If any differs, the model's test no longer holds, and is dropped."""
    before = monitor_of(model.reference).thresholds
    if (thresholds := thresholds_of(options, before)) == before:
        return model

    def changed(graph: Graph) -> Graph:
        stages = (
            replace(op, thresholds=thresholds) if isinstance(op, Monitoring) else op for op in graph.stages
        )
        return replace(graph, stages=tuple(stages))

    return replace(model, reference=changed(model.reference), fixed=changed(model.fixed), test=None)
