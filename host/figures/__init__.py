"""What the workflows found, as plain values: what `--json` prints, and what `--require` is held against."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from hartool.graph import Port, stage_names
from hartool.metrics import Metrics
from hartool.model import Model
from hartool.modelfile import model_hash

if TYPE_CHECKING:
    from hartool.host.bench.cost import Cost
    from hartool.host.bench.streaming import Benchmark
    from hartool.host.search import Search
    from hartool.host.search.trial import Trial
    from hartool.train.evaluation.exported import AnyModel

_BENCH_KEYS = (
    "device protocol n bit_exact agreement labelled device_accuracy float_accuracy confusion retries"
)
_TOO_LONG = ("confusion", "per_class", "coverage")
"""For each of many trials."""


def metrics_json(figures: Metrics | None, *, paired: bool = True) -> dict[str, object]:
    """Unless there was a float and an integer graph to pair, there is no agreement."""
    if figures is None:
        return {"test": None}
    test = {key: value for key, value in asdict(figures).items() if value is not None}
    test.pop("tested_on", None)  # `protocol` says the same
    for each in test["per_class"].values():
        del each["missed"], each["false"]  # the tasks that have them give them with their own figures
    if not paired:
        test["agreement"] = None
    return {"test": test} | ({"detection": test["detection"]} if figures.detection else {})


def evaluation_json(model: "AnyModel", metrics: Metrics) -> dict[str, object]:
    return {"classes": model.classes, **metrics_json(metrics, paired=isinstance(model, Model))}


def model_json(model: Model) -> dict[str, object]:
    channels = model.signature.channels
    return {
        "model": model.training.get("model"),
        "hash": model_hash(model).hex(),
        "task": model.task,
        "outputs": [output.name for output in model.fixed.outputs],
        "classes": model.classes,
        "rate_hz": model.signature.rate_hz,
        "channels": [channel.name for channel in channels],
        "units": [channel.unit for channel in channels],
        "counts_per_unit": model.encoding.counts_per_unit.tolist(),
        "stages": [{"name": name, "outputs": width} for name, width in stage_widths(model)],
        "training": model.training,
        "quantization": {**asdict(model.quantization), "agreement": model.quantization.agreement},
        **metrics_json(model.test),
    }


def stage_widths(model: Model) -> list[tuple[str, int]]:
    """The name of each operation, and the number of its outputs."""
    port, widths = Port(model.reference.channels), []
    for op in model.reference.ops:
        port = op.output(port)
        widths.append(port.width)
    return list(zip(stage_names(model.reference.ops), widths, strict=True))


def cost_json(cost: "Cost") -> dict[str, object]:
    per_second = cost.instructions.per_second if cost.instructions else None
    return {**asdict(cost), "ram_bytes": cost.ram_bytes, "instructions_per_second": per_second}


def bench_json(found: "Benchmark") -> dict[str, object]:
    return {
        **{key: getattr(found, key) for key in _BENCH_KEYS.split()},
        **metrics_json(found.test if found.labelled or found.test.events else None),
        **cost_json(found.cost),
        "profile": [asdict(stage) for stage in found.profile] or None,
        "deadlines": found.deadlines and asdict(found.deadlines),
        "learning": found.learning and asdict(found.learning),
        "current": found.current and asdict(found.current),
        "failure": str(found.failure) if found.failure else None,
    }


def search_json(found: "Search") -> dict[str, object]:
    def shown(trial: "Trial") -> dict[str, object]:
        return {
            "model": trial.candidate.model,
            "settings": dict(trial.candidate.settings),
            "features": trial.candidate.features,
            "window_s": trial.candidate.window,
            "decimate": trial.candidate.signals.decimate,
            "sensors": trial.candidate.signals.sensors or "all",
            "bits": trial.bits,
            "score": trial.score and {k: v for k, v in asdict(trial.score).items() if k not in _TOO_LONG},
            "cost": trial.cost and cost_json(trial.cost),
            "fits": trial.cost and trial.used(found.budget) <= 1,
        }

    return {
        **(model_json(found.model) if found.model else metrics_json(None)),
        "target": found.target,
        "budget": found.budget.limits,
        "best": shown(found.best),
        "default": found.default and shown(found.default),
        "fewer_sensors": found.fewer_sensors and shown(found.fewer_sensors),
        "front": [shown(trial) for trial in found.front],
        "trials": [shown(trial) for trial in found.trials],
    }
