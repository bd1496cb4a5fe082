"""Judging what a model lost in fixed point, and what would win it back."""

from hartool.errors import CheckError
from hartool.messages import log, shortened
from hartool.model import Model, Quantization
from hartool.quantize.quantizer import MAX_BITS

LEAST_AGREEMENT = 0.97
MOST_ERROR = 0.5
"""Beyond this, a stage's values are mostly noise. Agreement can hide that: a model that answers one class agrees."""
_LEAST_RESULTS = 100
"""With fewer test results than this, a few close calls could refuse a sound model."""


def excessive_loss(model: Model) -> CheckError | None:
    """Why `model` should not go onto a device, if it lost too much."""
    quantization = model.quantization
    if spoilt := next((stage for stage in quantization.stages if stage.error > MOST_ERROR), None):
        return CheckError(
            f"In fixed point the stage {shortened(spoilt.stage)} has an error of {spoilt.error:.0%}, "
            f"over {MOST_ERROR:.0%}.",
            _remedy(quantization, spoilt.stage),
        )
    agreements = {"calibration": quantization.agreement}
    if model.test and model.test.results >= _LEAST_RESULTS:
        agreements["test"] = model.test.agreement
    data, agreement = min(agreements.items(), key=lambda item: item[1])
    if agreement >= LEAST_AGREEMENT:
        return None
    return CheckError(
        f"In fixed point the model agrees with float on only {agreement:.1%} of the {data} data, under "
        f"{LEAST_AGREEMENT:.0%}. It loses most at the stage {shortened(quantization.worst_stage)}.",
        _remedy(quantization, quantization.worst_stage)
        if quantization.agreement < LEAST_AGREEMENT
        else "Run `hartool quantize` with more --bits or more varied data.",
    )


def refuse_loss(model: Model) -> None:
    if loss := excessive_loss(model):
        raise CheckError(loss.cause, f"{loss.remedy} To go on anyway, give --force.")


def warn_of_loss(model: Model) -> None:
    if loss := excessive_loss(model):
        log.warning("%s", loss)


def _remedy(quantization: Quantization, stage: str) -> str:
    """Wider weights help only if the loss comes at or after weights that can be wider."""
    names = [each.stage for each in quantization.stages]
    widths = [each.bits for each in quantization.stages[: names.index(stage) + 1] if each.bits]
    if not widths:
        return (
            "The samples or features are too coarse for their range, which wider weights cannot mend. Look for "
            "extreme values and mixed units with `hartool inspect`, check any --counts-per-unit, and train again."
        )
    if min(widths) < MAX_BITS:
        return "Run `hartool quantize` with more --bits."
    return (
        "Its weights are as wide as they can be. Quantize it on more varied data, or choose another --model."
    )
