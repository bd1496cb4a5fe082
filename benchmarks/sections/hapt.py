"""Every model with its defaults on HAPT's six basic classes, from raw samples, with its cost on a Cortex-M4."""

from functools import cache

from hartool.codegen.targets import find_target
from hartool.host.bench.cost import measure_cost
from hartool.model import Model
from hartool.train.models import models
from sections import Trainer, markdown, percent, public_set

COSTS = ("Instructions", "Flash", "RAM")
_COUNTED = slice(7000, 11_000)
"""Of the first test recording: a stretch with both rest and walking."""


@cache
def trainer(**options: object) -> Trainer:
    return Trainer.of(public_set("hapt", task="basic"), **options)


def costs(model: Model) -> list[str]:
    if model.host_only:
        return ["host only", "", ""]
    counts = model.encoding.counts(trainer().split.test.recordings[0].samples[_COUNTED])
    cost = measure_cost(model, find_target("cortex-m4"), counts=counts)
    return [f"{value:,.0f}" for value in (cost.instructions.mean, cost.flash_bytes, cost.ram_bytes)]


def table() -> str:
    rows = []
    for name in models():
        model = trainer().train(name)
        test, aligned = model.test, trainer().test(model, aligned=True)
        rates = test.float_accuracy, test.fixed_accuracy, aligned.fixed_accuracy, test.agreement
        features = ", ".join(model.training["features"]) or "samples"
        cost = (
            ["[the default's](performance.md#the-default-model)", "", ""]
            if name == "hf-svm"
            else costs(model)
        )
        rows.append([f"`{name}`", features, *(percent(rate, 2) for rate in rates), *cost])
    return markdown(["Model", "Features", "Float", "Fixed", "Fixed, aligned", "Agreement", *COSTS], rows, 2)
