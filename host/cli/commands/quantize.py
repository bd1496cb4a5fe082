"""`hartool quantize`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.errors import InputError
from hartool.host.api.keywords import QuantizeKeywords
from hartool.host.cli.console import JsonFlag, hint, out, print_json
from hartool.host.cli.flags import (
    DataArgument,
    ModelArgument,
)


def quantize(
    model: ModelArgument,
    data: DataArgument,
    options: QuantizeKeywords,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="MODEL", help="Write here, and leave MODEL as it is."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Quantize a model again, at another width or calibrated on other data."""
    from hartool.host.api.quantize import quantize_model
    from hartool.host.cli.views.model import print_quantization
    from hartool.host.figures import model_json
    from hartool.modelfile import check_replaceable, load_model, save_model

    loaded = load_model(model)
    if output is None and not model.is_file():
        raise InputError(f"The ready model {model} cannot be replaced.", "Name a file with -o.")
    output = output or model
    check_replaceable(output)
    quantized = quantize_model(loaded, data, **vars(options))
    save_model(quantized, output)
    if as_json:
        print_json({"path": str(output), **model_json(quantized)})
    else:
        print_quantization(quantized.quantization)
        out.print(f"\nSaved {output}", soft_wrap=True)
    hint("evaluate", output, "TEST_DATA")
