"""`--decimate`: a model learns from the means of each few samples, and then takes the sensor's own samples."""

from dataclasses import replace

from hartool.errors import InputError
from hartool.graph import Graph, ResultStage
from hartool.graph.decimation import MOST_DECIMATION
from hartool.limits import MIN_RATE_HZ
from hartool.model import Model
from hartool.recording import Dataset
from hartool.train.options import TrainOptions


def check_decimation(options: TrainOptions, dataset: Dataset) -> None:
    """`dataset` is at the device's rate."""
    if options.decimate == 1:
        return
    if options.segment != "windows":
        raise InputError(f"--decimate is for windows, not for {options.segment}.", "Leave it out.")
    most = min(MOST_DECIMATION, int(dataset.timebase.rate / MIN_RATE_HZ))
    if not 1 <= options.decimate <= most:
        raise InputError(
            f"--decimate cannot be {options.decimate}.",
            f"Give how many samples become one, from 1 to {most}. With 4, a 100 Hz sensor is classified at 25 Hz.",
        )


def at_sensor_rate(model: Model, decimation: int) -> Model:
    """`model`, which was made for the means, with their taking in front of it."""
    if decimation == 1:
        return model

    def decimating(graph: Graph) -> Graph:
        stages = (op.decimated(decimation) if isinstance(op, ResultStage) else op for op in graph.stages)
        return replace(graph, stages=tuple(stages), decimation=decimation)

    return replace(
        model,
        signature=replace(model.signature, rate_hz=model.signature.timebase.rate * decimation),
        reference=decimating(model.reference),
        fixed=decimating(model.fixed),
    )
